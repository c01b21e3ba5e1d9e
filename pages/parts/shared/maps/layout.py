"""Where each site is drawn: at its coordinates, or on a schematic when it has none."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import PLANT, Scenario

APART = 0.05
"""How far sites at one point are drawn from it, as a share of the network's size."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A schematic lies within a degree of 0, 0, where the map's projection bends nothing."""

    points: Floats  # [site, 2]: longitude and latitude
    geographic: bool
    note: str  # what a planner must know to read it


def lay_out(scenario: Scenario) -> Layout:
    position, km = scenario.sites.position, scenario.km
    known = ~np.isnan(position).any(axis=1)
    if known.all() and scenario.sites.geographic:
        return Layout(position if scenario.settings.roads else _apart(position), True, "")
    if known.all():
        points, note = position, "Schematic, from x and y."
    elif not np.isnan(km).any():
        points, note = _from_distances(km), "Schematic, from the distances. North is not up."
    else:
        points, note = _around_the_plant(km[PLANT]), "Schematic. The sites' positions are not known."
    points = points - points.mean(axis=0)
    return Layout(_apart(points / (np.ptp(points, axis=0).max() or 1.0)), False, note)


def _from_distances(km: Floats) -> Floats:
    """Classical scaling: the flat picture whose distances come closest to the table's."""
    squares = ((km + km.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = eigh(-centred / 2, subset_by_index=(len(km) - 2, len(km) - 1))
    return (vectors * np.sqrt(np.maximum(values, 0.0)))[:, ::-1]


def _around_the_plant(km: Floats) -> Floats:
    reach = np.ones(len(km)) if np.isnan(km[1:]).any() else km.copy()
    reach[PLANT] = 0.0
    return _ring(len(km) - 1, np.arange(len(km)) - 1) * reach[:, None]


def _apart(points: Floats) -> Floats:
    """Put the sites that share a point on a small ring around the first of them."""
    size = np.ptp(points, axis=0).max() or 0.01
    _, group, counts = np.unique(np.round(points / size, 3), axis=0, return_inverse=True, return_counts=True)
    points = points.copy()
    for shared in np.flatnonzero(counts > 1):
        others = np.flatnonzero(group.ravel() == shared)[1:]
        radius = APART * size * max(1.0, len(others) / 6)
        points[others] += radius * _ring(len(others), np.arange(len(others)))
    return points


def _ring(places: int, index: np.ndarray) -> Floats:
    angle = 2 * np.pi * index / places
    return np.column_stack([np.cos(angle), np.sin(angle)])
