"""A map's roads as lines, to draw behind the routes where there is no internet."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from solver.inputs.schema.types import Floats, Ints

_CLASSES = (
    ("motorway", "trunk"),
    ("primary",),
    ("secondary",),
    ("tertiary", "motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    ("unclassified",),
    ("residential", "living_street"),
    ("service", "pedestrian"),
)
RANKS = {road: rank for rank, roads in enumerate(_CLASSES) for road in roads}
_FILE = "streets.npz"
_STEPS_ACROSS = 600  # points closer together than this share of the picture are drawn as one


def save_streets(folder: Path, points: Floats, lengths: Ints, ranks: Ints) -> None:
    starts = np.cumsum(lengths) - lengths
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    np.savez(folder / _FILE, points=points, starts=starts, lengths=lengths, ranks=ranks, low=low, high=high)


def map_bounds(folder: Path) -> Floats:
    """The south-west and north-east corners of the roads."""
    streets = _streets(folder)
    return np.array([streets["low"].min(axis=0), streets["high"].max(axis=0)], float)


def streets_within(folder: Path, corners: Floats, most_points: int) -> list[Floats]:
    """The main roads, and as many classes of lesser ones as fit."""
    streets, lines, drawn = _streets(folder), list[Floats](), 0
    inside = (streets["high"] >= corners[0]).all(axis=1) & (streets["low"] <= corners[1]).all(axis=1)
    step = np.ptp(corners, axis=0).max() / _STEPS_ACROSS
    for rank in range(len(_CLASSES)):
        more = []
        for way in np.flatnonzero(inside & (streets["ranks"] == rank)):
            line = thinned(streets["points"][streets["starts"][way] :][: streets["lengths"][way]], step)
            if len(line) > 2 or np.abs(line[0] - line[-1]).max() > step / 2:
                more.append(line.astype(float).round(5))
                drawn += len(line)
            if drawn > most_points:
                return lines or more
        lines += more
    return lines


def thinned(line: Floats, step: float) -> Floats:
    """Its ends, and one point for each square of this size that it passes through."""
    squares = np.floor(line / max(step, 1e-9))
    return line[np.concatenate([[True], (squares[1:-1] != squares[:-2]).any(axis=1), [True]])]


@lru_cache(maxsize=2)
def _streets(folder: Path) -> dict[str, np.ndarray]:
    with np.load(folder / _FILE) as arrays:
        return dict(arrays)
