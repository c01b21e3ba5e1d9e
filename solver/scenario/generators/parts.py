"""What the families share: text tables, networks, and the fleet sizes that keep a scenario feasible.

Every family admits the plan that makes and delivers each period's demand in that period.
"""

import heapq
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from solver.inputs.schema.types import Floats, Ints

Draft = tuple[dict[str, object], dict[str, pd.DataFrame]]
"""The settings and the other tables."""

Numbers = NDArray[Any]

MOST_SITES_IN_MATRIX = 1001  # beyond this a distance table outgrows what a scenario file may hold


def table(**columns: ArrayLike) -> pd.DataFrame:
    """A text table. The columns are broadcast against each other and flattened, and nan is a blank."""
    values = np.broadcast_arrays(*(np.atleast_1d(column) for column in columns.values()))
    return pd.DataFrame({name: _text(column.ravel()) for name, column in zip(columns, values, strict=True)})


def _text(column: Numbers) -> list[str]:
    if column.dtype.kind != "f":
        return list(map(str, column.tolist()))
    return ["" if np.isnan(value) else f"{value:.4f}".rstrip("0").rstrip(".") for value in column.tolist()]


def site_ids(retailers: int) -> Numbers:
    """The plant's id, then the retailers'."""
    return np.array(["P"] + [f"R{number}" for number in range(1, retailers + 1)])


def site_tables(
    position: Numbers, plant: dict[str, ArrayLike], retailers: dict[str, ArrayLike]
) -> dict[str, pd.DataFrame]:
    """The `plant` and `retailers` tables, from [site, 2] positions and their other columns."""
    ids, (x, y) = site_ids(len(position) - 1), position.T
    return {
        "plant": table(id=ids[0], x=x[0], y=y[0], **plant),
        "retailers": table(id=ids[1:], x=x[1:], y=y[1:], **retailers),
    }


def demand_table(demand: Ints) -> pd.DataFrame:
    """The wide form of [retailer, period] demand."""
    periods = {str(period): column for period, column in enumerate(demand.T, start=1)}
    return table(retailer=site_ids(len(demand))[1:], **periods)


def straight_km(position: Numbers) -> Floats:
    x, y = position.T
    return np.hypot(x[:, None] - x, y[:, None] - y)


def whole_distances(position: Numbers, rounding: Callable[[Floats], Floats]) -> dict[str, pd.DataFrame]:
    """The `distances` table in whole km. A very large network gets none, and so stays unrounded."""
    if len(position) > MOST_SITES_IN_MATRIX:
        return {}
    ids, km = site_ids(len(position) - 1), rounding(straight_km(position)).astype(int)
    return {"distances": table(**{"from": ids}, **dict(zip(ids.tolist(), km.T, strict=True)))}


def capacity_that_packs(loads: Numbers, vehicles: int) -> int:
    """A capacity with which `vehicles` carry the [retailer, period] loads, none of them split."""
    return int(np.ceil(max(_fullest_vehicle(period, vehicles) for period in loads.T.tolist())))


def _fullest_vehicle(loads: Sequence[float], vehicles: int) -> float:
    carried = [0.0] * vehicles
    for load in sorted(loads, reverse=True):
        heapq.heapreplace(carried, carried[0] + load)
    return max(carried)


def price_by_age(fresh: ArrayLike, stale: ArrayLike, shelf_life: int) -> Floats:
    """[..., age] prices that fall evenly from `fresh`, and would reach `stale` as the goods expire."""
    return np.moveaxis(np.linspace(fresh, stale, shelf_life, endpoint=False), 0, -1).round(2)  # type: ignore[arg-type]


def clock(minutes: ArrayLike) -> list[str]:
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in np.atleast_1d(minutes).tolist()]
