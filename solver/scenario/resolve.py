"""Turn rows whose blank keys mean "each" into an array, in which the most specific row wins."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells


@dataclass(frozen=True)
class Axis:
    positions: Ints  # per row: a position, EACH or UNKNOWN
    size: int


def id_axis(cells: Cells, column: str, ids: Sequence[str]) -> Axis:
    return Axis(cells.positions(column, ids), max(len(ids), 1))


def age_axis(cells: Cells, n_ages: int) -> Axis:
    ages = cells.given("age")
    blank = cells["age"] == ""
    return Axis(np.where(blank, EACH, np.where(ages < n_ages, ages, UNKNOWN)).astype(np.int64), n_ages)


def resolve(
    cells: Cells, column: str, axes: Sequence[Axis], among: Bools | None = None, values: Floats | None = None
) -> Floats:
    """The column's values, nan where no row gives one. An axis that no row names has length 1.

    `values` are the rows' own, where the column does not hold plain numbers.
    """
    values = cells.given(column) if values is None else values
    keys = np.stack([axis.positions for axis in axes], axis=1)
    used = ~np.isnan(values) & (keys != UNKNOWN).all(axis=1)
    rows = np.flatnonzero(used if among is None else used & among)
    filled = keys[rows] != EACH
    shape = [axis.size if named else 1 for axis, named in zip(axes, filled.any(axis=0), strict=True)]
    remedy = "Leave blank the keys on which they do not depend."
    limits.refuse_over(prod(shape), limits.ARRAY_CELLS, f"combinations for {column}", remedy, cells.name)

    values = np.append(values, np.nan)  # so that row -1 means none
    winner = np.full(shape, -1, np.int32)
    rivals: dict[int, int] = {}
    patterns = filled @ (1 << np.arange(len(axes)))
    level, unsettled = -1, winner < 0
    for pattern in sorted(set(patterns.tolist()), key=int.bit_count, reverse=True):
        if pattern.bit_count() != level:
            level, unsettled = pattern.bit_count(), winner < 0
        group = rows[patterns == pattern]
        group_shape = [size if pattern >> i & 1 else 1 for i, size in enumerate(shape)]
        where = tuple(np.maximum(keys[group], 0).T)
        # Laying the lowest and the highest row of each key shows up repeats that disagree, too.
        by_value = np.argsort(values[group], kind="stable")
        for order in (by_value[::-1], by_value):
            layer = np.full(group_shape, -1, np.int32)
            layer[tuple(index[order] for index in where)] = group[order]
            layer = np.broadcast_to(layer, shape)
            applies = unsettled & (layer >= 0)
            both = applies & (winner >= 0)
            pairs = np.stack([winner[both], layer[both]])
            pairs = np.sort(pairs[:, values[pairs[0]] != values[pairs[1]]], axis=0)
            rivals.update(np.unique(pairs[::-1], axis=1).T.tolist() if pairs.size else ())
            winner = np.where(applies & ~both, layer, winner)
    if rivals:
        _report_rivals(cells, column, rivals)
    return values[winner]


def _report_rivals(cells: Cells, column: str, rivals: dict[int, int]) -> None:
    def describe(i: int) -> tuple[str, str]:
        other = rivals[i]
        message = f"This gives {cells[column][i]} where row {cells.rows[other]} gives {cells[column][other]}."
        return message, "Delete one, or add a row that fills more keys to settle it."

    cells.report(np.isin(np.arange(len(cells)), list(rivals)), column, describe)


def filled_in(given: Floats, fallback: Floats | float, shape: tuple[int, ...]) -> Floats:
    """A view of the given values at full size, with the fallback where there are none."""
    return np.broadcast_to(np.where(np.isnan(given), fallback, given), shape)
