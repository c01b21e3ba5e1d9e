"""The km and minutes between points: asked for in blocks, and kept, so that no leg is asked for twice."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from solver.inputs.files.saving import save_files
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.roads.progress import Progress
from solver.roads.sources.router import Refusal, Router
from solver.scenario.locations import Point

_MOST_KEPT = 2000  # points


class NoRoadNear(Exception):
    """A server that looks only so far for a road has found none near this point."""

    def __init__(self, point: Point) -> None:
        self.point = point


@dataclass(frozen=True, eq=False)
class RoadLegs:
    """What has not been asked for is nan, and a leg with no way is inf."""

    points: list[Point]
    km: Floats
    minutes: Floats
    gaps: Floats  # metres from each point to its road

    @classmethod
    def unknown(cls, points: list[Point]) -> "RoadLegs":
        size = len(points)
        return cls(
            points, np.full((size, size), np.nan), np.full((size, size), np.nan), np.full(size, np.nan)
        )

    def between(self, points: Sequence[Point]) -> "RoadLegs":
        place = {point: index for index, point in enumerate(self.points)}
        legs = RoadLegs.unknown(list(points))
        new = np.flatnonzero([point in place for point in points])
        old = np.array([place[points[index]] for index in new.tolist()], np.int64)
        legs.km[np.ix_(new, new)] = self.km[np.ix_(old, old)]
        legs.minutes[np.ix_(new, new)] = self.minutes[np.ix_(old, old)]
        legs.gaps[new] = self.gaps[old]
        return legs


def fetch_legs(
    router: Router, points: list[Point], wanted: Bools, file: Path, progress: Progress
) -> RoadLegs:
    """The `wanted` legs at least. The answers so far go to `file` even if the router fails halfway."""
    kept, own = _read(file), dict.fromkeys(points)
    legs = kept.between(list(own | dict.fromkeys(kept.points))[: max(_MOST_KEPT, len(own))])
    place = {point: index for index, point in enumerate(own)}
    at = np.array([place[point] for point in points])
    missing = np.zeros((len(own), len(own)), bool)
    starts, ends = np.nonzero(wanted)
    missing[at[starts], at[ends]] = True
    missing &= np.isnan(legs.km[: len(own), : len(own)])
    total = missing.sum()
    try:
        _fill(router, legs, missing, progress)
    finally:
        if missing.sum() < total:
            _write(file, legs)
    return legs.between(points)


def _fill(router: Router, legs: RoadLegs, missing: Bools, progress: Progress) -> None:
    size, total = router.block_size, missing.sum()
    while missing.any():
        for rows, columns in _blocks(missing, size):
            progress(done := 1 - missing.sum() / total, "Measuring the roads between the sites")
            router.on_wait = partial(progress, done)
            starts, ends = ([legs.points[index] for index in side] for side in (rows, columns))
            try:
                block = router.table(starts, ends)
            except Refusal as refusal:
                if refusal.code == "TooBig" and max(len(rows), len(columns)) > 1:
                    size = max(len(rows), len(columns)) // 2
                    break
                raise _explained(refusal, router, starts + ends) from None
            legs.km[np.ix_(rows, columns)], legs.minutes[np.ix_(rows, columns)] = block.km, block.minutes
            for side, gaps in zip((rows, columns), np.split(block.gaps, [len(rows)]), strict=True):
                legs.gaps[side] = np.fmax(legs.gaps[side], gaps)
            missing[np.ix_(rows, columns)] = False


def _blocks(missing: Bools, size: int) -> Iterator[tuple[Ints, Ints]]:
    """New points have blocks of their own, so that the legs between the others are not asked for again."""
    is_new = missing.mean(axis=1) >= (missing.mean(axis=1).max() + missing.mean(axis=1).min()) / 2
    groups = [
        group[start : start + size]
        for group in (np.flatnonzero(is_new), np.flatnonzero(~is_new))
        for start in range(0, len(group), size)
    ]
    for rows, columns in product(groups, groups):
        if (part := missing[np.ix_(rows, columns)]).any():
            yield rows[part.any(axis=1)], columns[part.any(axis=0)]


def _explained(refusal: Refusal, router: Router, points: list[Point]) -> Exception:
    which = re.search(r"coordinate (\d+)", str(refusal))
    if refusal.code == "NoSegment" and which and int(which[1]) < len(points):
        return NoRoadNear(points[int(which[1])])
    remedy = "Check that it is OSRM 5.20 or later, with a map that covers the sites."
    return InputError(Problem(f"{router.name} refused to measure the legs ({refusal}).", remedy))


def _read(file: Path) -> RoadLegs:
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), np.load(file) as kept:
        return RoadLegs(list(map(tuple, kept["points"].tolist())), kept["km"], kept["minutes"], kept["gaps"])
    return RoadLegs.unknown([])


def _write(file: Path, legs: RoadLegs) -> None:
    content = io.BytesIO()
    np.savez(content, points=legs.points, km=legs.km, minutes=legs.minutes, gaps=legs.gaps)
    save_files([(file, content.getvalue())])
