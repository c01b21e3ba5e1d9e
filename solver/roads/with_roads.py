"""From a scenario with addresses or coordinates to one that drives on real roads."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from solver.inputs.reading.tidy import Tidy, tidy_tables
from solver.inputs.schema.problems import InputError, Problem
from solver.roads.extracts.prepare import complete_map, prepare_map
from solver.roads.extracts.vehicles import VEHICLES
from solver.roads.kept import Measured, Source
from solver.roads.measuring import TIME_FACTORS, check_size, measure_roads, measured_in
from solver.roads.placing import place_sites
from solver.roads.progress import Progress, part_of, silently
from solver.roads.sites import sites_of
from solver.roads.sources.server import server_source
from solver.scenario.build import build_from_tidy, build_scenario
from solver.scenario.load import read_tidy
from solver.scenario.scenario import Scenario


def with_roads(
    scenario: Scenario | Tidy | Mapping[str, Any] | str | Path,
    *,
    map_file: str | Path | None = None,
    server: str | None = None,
    vehicle: str | None = None,
    time_factor: float | None = None,
    afresh: bool = False,
    progress: Progress = silently,
) -> Scenario:
    """The scenario with its sites placed, and every leg's km and minutes. Its `remarks` name any guesses.

    `scenario` may also be a path or tables, since sites with only an address make no Scenario yet. Addresses
    are found in `map_file`. Legs are measured on `server` if there is one, and else on the map. What is not
    given is as it was when the scenario was last measured, or else a van and a factor of 1.
    """
    before = build_from_tidy(_tidy(scenario), with_distances=False)
    tables, earlier = before.tables, measured_in(before.tables)
    check_size(sites_of(tables))
    on_server = server_source(server) if server is not None else None
    _check_choices(vehicle, time_factor, on_server)
    vehicle = vehicle or (earlier.vehicle if earlier and earlier.vehicle in VEHICLES else "van")
    preparing = part_of(progress, 0, 0.7)
    if map_file is not None:
        source = prepare_map(Path(map_file).expanduser(), vehicle, preparing)
    elif not (source := on_server or _earlier_source(earlier)).is_server:
        complete_map(source, vehicle, preparing)
    guesses: list[Problem] = []
    if not source.is_server:
        tables, guesses = place_sites(tables, source, part_of(progress, 0.7, 0.8))
    factor = time_factor or (earlier.time_factor if earlier else 1.0)
    done = measure_roads(tables, on_server or source, vehicle, factor, part_of(progress, 0.8, 1), afresh)
    problems = [*(problem for _, problem in done.problems), *guesses]
    if done.tables is None:
        raise InputError(problems)
    if "distances" in tables and not earlier:
        problems.append(
            Problem("The road distances take the place of this table.", "", "distances", severity="note")
        )
    after = build_scenario(done.tables)
    return replace(after, remarks=tuple(dict.fromkeys([*before.remarks, *problems, *after.remarks])))


def _tidy(scenario: Scenario | Tidy | Mapping[str, Any] | str | Path) -> Tidy:
    if isinstance(scenario, Tidy):
        return scenario
    if isinstance(scenario, str | Path):
        return read_tidy(scenario)
    return tidy_tables(scenario.tables if isinstance(scenario, Scenario) else scenario)


def _check_choices(vehicle: str | None, time_factor: float | None, server: Source | None) -> None:
    if vehicle is not None and vehicle not in VEHICLES:
        raise InputError(
            Problem(f"There are no roads for a '{vehicle}'.", f"Choose {' or '.join(VEHICLES)}.")
        )
    if vehicle and server:
        message = "A server measures for the vehicle that its own map was prepared for."
        raise InputError(Problem(message, "Leave out the vehicle, or use a map file alone."))
    if time_factor is not None and not TIME_FACTORS[0] <= time_factor <= TIME_FACTORS[1]:
        message = "The factor on driving times must be from {:g} to {:g}.".format(*TIME_FACTORS)
        raise InputError(Problem(message, "For times that are a fifth longer, give 1.2."))


def _earlier_source(earlier: Measured | None) -> Source:
    if earlier and (source := earlier.source):
        return source
    message = (
        "The scenario's map is not on this computer." if earlier else "There are no roads to measure on."
    )
    raise InputError(Problem(message, "Give a map file (--map) or an OSRM server (--server)."))
