"""Write the distances table from the roads."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from solver.inputs.schema import limits
from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import convert, number_text, to_number
from solver.inputs.tables.edit import Change, apply_changes, setting_text
from solver.roads.checks import Reach, off_the_map
from solver.roads.extracts.prepare import CONTENTS, network_folder
from solver.roads.extracts.streets import map_bounds
from solver.roads.kept import Measured, Source
from solver.roads.legs import NoRoadNear, fetch_legs
from solver.roads.placing import unplaced
from solver.roads.progress import Progress, silently
from solver.roads.shapes import forget_shapes
from solver.roads.sites import check_ids, sites_of, with_sites
from solver.roads.sources.opening import open_router
from solver.scenario.locations import Location, Stamp

MOST_SITES = math.isqrt(limits.ROWS)  # the table has a row for each pair
TIME_FACTORS = (0.2, 5.0)


@dataclass(frozen=True)
class Measurement:
    tables: Tables | None  # None if any problem is an error
    problems: list[tuple[str, Problem]]  # each with the id of its site
    new_legs: int = 0


def measured_in(tables: Tables) -> Measured | None:
    return Measured.read(setting_text(tables, "roads")) if "distances" in tables else None


def check_size(sites: list[Location]) -> None:
    limits.refuse_over(
        len(sites), MOST_SITES, "sites to measure roads between", "Split the network into regions."
    )


def measure_roads(
    tables: Tables,
    source: Source,
    vehicle: str,
    time_factor: float = 1.0,
    progress: Progress = silently,
    afresh: bool = False,
) -> Measurement:
    """Legs between sites that have not moved stay as they are, with any edits, unless it is done `afresh`."""
    sites = sites_of(tables)
    check_ids(sites)
    check_size(sites)
    if lost := [(site.id, unplaced(site, not source.is_server)) for site in sites if site.needs_placing]:
        return Measurement(None, lost)
    how = Measured(source.key, "server" if source.is_server else vehicle, round(time_factor, 3))
    file = _kept_legs(source, how.vehicle, afresh)
    km, minutes = _standing_legs(tables, sites, how == measured_in(tables) and not afresh)
    wanted, router = np.isnan(km + minutes), open_router(source, vehicle)
    try:
        legs = fetch_legs(router, [site.point for site in sites if site.point], wanted, file, progress)
    except NoRoadNear as far:
        return Measurement(None, [(site.id, off_the_map(site)) for site in sites if site.point == far.point])
    source.remember()
    bounds = None if source.is_server else map_bounds(source.folder / CONTENTS)
    problems = Reach(router, how.vehicle, bounds).problems(sites, legs)
    if any(problem.severity == "error" for _, problem in problems):
        return Measurement(None, problems)
    km[wanted], minutes[wanted] = legs.km[wanted].round(3), (legs.minutes[wanted] * how.time_factor).round(2)
    tables = {**with_sites(tables, list(map(_stamped, sites))), "distances": _long_table(sites, km, minutes)}
    return Measurement(
        apply_changes(tables, [Change.of_setting("roads", str(how))]), problems, int(wanted.sum())
    )


def without_roads(tables: Tables) -> Tables:
    """Straight lines again. The positions stay."""
    rest = {name: table for name, table in tables.items() if name != "distances"}
    return apply_changes(rest, [Change.of_setting("roads", "")])


def _kept_legs(source: Source, vehicle: str, afresh: bool) -> Path:
    """Their file. Answers that were found under other rules for the vehicle are dropped."""
    rules = vehicle if source.is_server else network_folder(source.folder, vehicle).name
    file = source.folder / f"legs-{rules}.npz"
    stale = [kept for kept in source.folder.glob(f"legs-{vehicle}*.npz") if afresh or kept != file]
    for kept in stale:
        kept.unlink(missing_ok=True)
    if afresh or stale:
        forget_shapes(source)
    return file


def _standing_legs(tables: Tables, sites: list[Location], same_roads: bool) -> Floats:
    """[km or minutes, start, end], with nan for the legs that have to be measured."""
    legs = np.full((2, len(sites), len(sites)), np.nan)
    if same_roads and {"from", "to", "km", "minutes"} <= set(table := tables["distances"]):
        place = {site.id: index for index, site in enumerate(sites) if site.is_measured}
        start, end = (
            convert(table[side].to_numpy(object), lambda id_: place.get(id_, -1), np.int64)
            for side in ("from", "to")
        )
        stands = (start >= 0) & (end >= 0)
        for values, column in zip(legs, ("km", "minutes"), strict=True):
            given = convert(table[column].to_numpy(object), to_number, float)
            values[start[stands], end[stands]] = given[stands]
    for values in legs:
        np.fill_diagonal(values, 0)
    return legs


def _stamped(site: Location) -> Location:
    if site.stamp.found and not site.is_from_address:
        site = replace(site, match="", stamp=Stamp())
    return replace(site, stamp=site.stamp._replace(measured=site.current_stamp.measured))


def _long_table(sites: list[Location], km: Floats, minutes: Floats) -> pd.DataFrame:
    ids = np.array([site.id for site in sites], object)
    start, end = np.nonzero(~np.eye(len(sites), dtype=bool))
    figures = {
        "km": convert(km[start, end], number_text),
        "minutes": convert(minutes[start, end], number_text),
    }
    return pd.DataFrame({"from": ids[start], "to": ids[end], **figures}, dtype=str)
