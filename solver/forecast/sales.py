"""Past sales as arrays.

Arrays are [day, shop, product], in single precision because a year of a large chain has millions of cells.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Bools

Amounts = NDArray[np.float32]
WEEK = 7
CLOSED = "closed"
TINY = 1e-6


@dataclass(frozen=True, eq=False)
class SaleTimes:
    """In hours after midnight, and nan where not known."""

    last: Amounts  # [day, shop, product]
    first: Amounts  # [day, shop, 1]
    middle: Amounts  # [day, shop, 1]: when half of the day's units were sold


@dataclass(frozen=True, eq=False)
class Sales:
    """Whole weeks, up to the day before the first that is forecast."""

    quantity: Amounts
    sold_out: Bools
    reported: Bools  # [day, shop]: whether the shop has any line but a return
    sold_before: Bools  # [shop, product]: whether it had a sale before these days
    times: SaleTimes | None = None

    @property
    def selling(self) -> Bools:
        return (self.quantity > 0) | self.sold_out


def known_days(sales: Sales, closed: Bools) -> Bools:
    """Where the quantity, be it 0, is what was sold on an open day."""
    begun = np.logical_or.accumulate(sales.selling) | sales.sold_before
    return begun & sales.reported[:, :, None] & ~closed[: len(begun)]


def by_week(values: NDArray[Any]) -> NDArray[Any]:
    """With the days split into [week, weekday]."""
    return values.reshape(-1, WEEK, *values.shape[1:])


def around(values: Amounts, window: int) -> Amounts:
    """The mean of so many days around each day, with 0 for those beyond the ends."""
    from scipy.ndimage import uniform_filter1d  # scipy takes a moment to import

    return uniform_filter1d(values, window, axis=0, mode="constant")


def quantile(values: Amounts, share: float) -> Amounts:
    """Along the first axis, of the values that are not nan. Much quicker than numpy's for many series."""
    rank = (share * np.maximum((~np.isnan(values)).sum(0, keepdims=True) - 1, 0)).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), rank, 0)[0]
