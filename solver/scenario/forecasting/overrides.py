"""The planner's own figures, in place of the forecast's."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells
from solver.inputs.tables.own_figures import uplifts
from solver.inputs.tables.references import Ids
from solver.scenario.resolve import Axis, id_axis, resolve

DECIMALS = 3
_POWER = 0.7  # of the quantity, as which the spread grows


def overruled(
    cells: Cells, ids: Ids, dates: Sequence[date], mean: Floats, spread: Floats, closed: Bools, shut: Bools
) -> tuple[Floats, Floats]:
    """The mean and the spread, [site, product, day]. A figure without a spread gets one in proportion.

    Nothing goes where it is `closed`. Where a shop is only taken to be `shut`, a row that names it and the
    day holds, as does any that names a shop which is shut on all days.
    """
    if not len(cells):
        return mean, spread
    axes = [
        id_axis(cells, "retailer", ids.site),
        id_axis(cells, "product", ids.product),
        id_axis(cells, "date", [str(day) for day in dates]),
    ]
    named = np.array([axis.positions != EACH for axis in axes])

    def column(name: str, values: Floats | None = None) -> tuple[Floats, Floats]:
        """Its value in each cell, and the number of keys that its row fills."""
        values = cells.given(name) if values is None else values
        layers = []
        for among in (None, named[0], named[0] & named[2]):
            keys = np.where(np.isnan(values), np.nan, named.sum(0))
            layers.append([resolve(cells, name, axes, among, part) for part in (values, keys)])
        value, rank = (
            np.where(~open_, np.nan, np.where(~shut, any_row, np.where(gone, of_shop, of_day)))
            for any_row, of_shop, of_day in zip(*layers, strict=True)
        )
        return value, np.nan_to_num(rank, nan=-1)

    open_, gone = ~closed & (np.arange(len(mean)) >= ids.n_plants)[:, None, None], shut.all(2, keepdims=True)
    quantity, rank = column("quantity")
    own, fixed = np.where(rank >= 0, quantity, mean), rank.copy()
    for name, values, apply in (("uplift", uplifts(cells), np.multiply), ("change", None, np.add)):
        value, level = column(name, values)
        applies = level >= np.maximum(rank, 0)
        own, fixed = np.where(applies, apply(own, value), own).clip(0), np.maximum(fixed, level)
    _share_out(cells, axes, own, fixed, open_, shut)
    _remark_on_closed(cells, axes, closed)

    own = own.round(DECIMALS)
    usual = spread.sum() / max((mean**_POWER).sum(), 1e-9)
    scale = np.divide(spread, mean**_POWER, out=np.full(mean.shape, usual), where=mean > 0)
    scaled = np.where(own == mean, spread, (scale * own**_POWER).round(DECIMALS))
    given = column("spread")[0]
    return own, np.where(np.isnan(given), scaled, given) * (own > 0)


def _share_out(cells: Cells, axes: list[Axis], own: Floats, fixed: Floats, open_: Bools, shut: Bools) -> None:
    """Each total goes to those of its cells that have no figure from a row that fills more keys."""
    keys = np.stack([axis.positions for axis in axes], axis=1)
    totals, filled = cells.given("combined"), (keys != EACH).sum(1)
    rows = np.flatnonzero(~np.isnan(totals) & (keys != UNKNOWN).all(1))
    exceeded = np.zeros(len(cells), bool)
    for row in sorted(rows.tolist(), key=lambda row: (-filled[row], -row)):
        at = tuple(slice(None) if key == EACH else slice(key, key + 1) for key in keys[row].tolist())
        insisted = keys[row, 0] != EACH and keys[row, 2] != EACH
        free = open_[at] & (fixed[at] < filled[row]) & (insisted | ~shut[at])
        left = totals[row] - (own[at] * ~free).sum((0, 1))
        weights = own[at] * free
        weights = np.where(weights.any((0, 1)), weights, free)
        own[at] = np.where(free, left.clip(0) * weights / np.maximum(weights.sum((0, 1)), 1e-12), own[at])
        fixed[at], exceeded[row] = np.where(free, filled[row], fixed[at]), (left < -0.5).any()
    message = "Your other figures for that day come to more than this total, and they hold."
    cells.flag(exceeded, "combined", message, "Remove one of them.", "warning")


def _remark_on_closed(cells: Cells, axes: list[Axis], closed: Bools) -> None:
    site, product, day = (axis.positions for axis in axes)
    exact = (site >= 0) & (day >= 0) & (product != UNKNOWN)
    at = (site * exact, np.maximum(product, 0), day * exact)
    void = exact & np.where(product == EACH, np.asarray(closed.all(1))[at[0], at[2]], closed[at])

    def describe(row: int) -> tuple[str, str]:
        message = f"{cells['retailer'][row]} is closed on {cells['date'][row]}, so your figure is not used."
        return message, "Remove the closure, or the figure."

    cells.report(void, None, describe, "warning")
