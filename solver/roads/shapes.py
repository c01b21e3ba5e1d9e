"""The course of the roads that a plan drives. Only its legs are asked for, and they are kept."""

import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Floats
from solver.roads.extracts.prepare import CONTENTS, is_ready
from solver.roads.extracts.streets import streets_within
from solver.roads.kept import CREDIT, Measured, Source
from solver.roads.sources.opening import open_router
from solver.roads.sources.router import Refusal, Router
from solver.scenario.locations import Point
from solver.scenario.scenario import Scenario

Leg = tuple[int, int]

_FILE = "shapes.sqlite"
_MOST_STOPS = 25  # of one question
_REST_SECONDS = 60  # for which a server that has failed is not asked again
_failed_at: dict[Path, float] = {}


@dataclass(frozen=True, eq=False)
class Shapes:
    position: Floats
    roads: dict[Leg, Floats] = field(default_factory=dict)
    note: str = ""  # the credit, and why any lines are straight

    def line(self, stops: Sequence[int]) -> Floats:
        """Through the sites themselves, and straight where the road is not known."""
        pieces = [self.position[[stops[0]]]]
        for leg in pairwise(stops):
            pieces += [self.roads.get(leg, np.empty((0, 2))), self.position[[leg[1]]]]
        return np.concatenate(pieces)


def road_shapes(scenario: Scenario, routes: Iterable[Sequence[int]]) -> Shapes:
    """Each route is all the sites that it passes. A picture is no reason to fail, so this never does."""
    position, how = scenario.sites.position, Measured.read(scenario.settings.roads)
    if how is None or "distances" not in scenario.tables or not scenario.sites.geographic:
        return Shapes(position)
    if (source := how.source) is None:
        return Shapes(position, note=f"{CREDIT}. Lines are straight, as the map is not on this computer.")
    points: list[Point] = list(map(tuple, position.round(6).tolist()))
    legs = dict.fromkeys(leg for route in routes for leg in pairwise(route))
    names = {leg: f"{how.vehicle} {points[leg[0]]} {points[leg[1]]}" for leg in legs}
    roads: dict[Leg, Floats] = {}
    with suppress(sqlite3.Error), closing(_open(source)) as kept:
        for leg, name in names.items():
            for (line,) in kept.execute("SELECT line FROM shapes WHERE leg = ?", (name,)):
                roads[leg] = np.frombuffer(line).reshape(-1, 2)
        missing = [leg for leg in legs if leg not in roads and not np.isnan(position[list(leg)]).any()]
        new = _fetch(source, how.vehicle, points, missing)
        roads |= new
        with kept:
            kept.executemany(
                "REPLACE INTO shapes VALUES (?, ?)", [(names[leg], new[leg].tobytes()) for leg in new]
            )
    straight = f" Some lines are straight, as {source.name} did not give their roads."
    return Shapes(position, roads, f"{CREDIT}.{straight if len(roads) < len(legs) else ''}")


def main_roads(roads: str, corners: Floats, most_points: int) -> list[Floats]:
    """Between two corners, if the setting `roads` names a map that this computer has."""
    how = Measured.read(roads)
    with suppress(OSError):
        if how and (source := how.source) and not source.is_server:
            return streets_within(source.folder / CONTENTS, corners, most_points)
    return []


def forget_shapes(source: Source) -> None:
    _failed_at.pop(source.folder, None)
    with suppress(OSError):
        (source.folder / _FILE).unlink()


def _open(source: Source) -> sqlite3.Connection:
    kept = sqlite3.connect(source.folder / _FILE)
    with suppress(sqlite3.Error):  # what follows then fails, and closes it
        kept.execute("CREATE TABLE IF NOT EXISTS shapes (leg TEXT PRIMARY KEY, line BLOB NOT NULL)")
    return kept


def _fetch(source: Source, vehicle: str, points: list[Point], legs: list[Leg]) -> dict[Leg, Floats]:
    found: dict[Leg, Floats] = {}
    resting = time.monotonic() - _failed_at.get(source.folder, -np.inf) < _REST_SECONDS
    if not legs or resting or not (source.is_server or (vehicle != "server" and is_ready(source, vehicle))):
        return found
    try:
        router = open_router(source, vehicle, hurried=True)
        for stops in _chains(legs):
            found |= _along(router, points, stops)
    except InputError:
        _failed_at[source.folder] = time.monotonic()
    return found


def _chains(legs: list[Leg]) -> Iterator[list[int]]:
    stops = list(legs[0])
    for start, end in legs[1:]:
        if start != stops[-1] or len(stops) == _MOST_STOPS:
            yield stops
            stops = [start]
        stops.append(end)
    yield stops


def _along(router: Router, points: list[Point], stops: list[int]) -> dict[Leg, Floats]:
    try:
        lines = router.shapes([points[stop] for stop in stops])
    except Refusal:  # too many stops for this server, or one leg with no way
        middle = len(stops) // 2
        halves = (stops[: middle + 1], stops[middle:]) if len(stops) > 2 else ()
        return {leg: line for half in halves for leg, line in _along(router, points, half).items()}
    # Each step starts where the last one ends.
    lines = [line[np.diff(line, axis=0, prepend=np.inf).any(axis=1)] for line in lines]
    return dict(zip(pairwise(stops), lines, strict=True))
