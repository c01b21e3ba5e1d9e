"""Finds days that are too large to be true, such as a barcode typed as the quantity."""

import numpy as np

from solver.forecast.sales import WEEK, Amounts, by_week, quantile
from solver.inputs.schema.types import Bools

_TIMES, _TIMES_WITH_CAUSE, _TIMES_AT_MOST = 4, 15, 50  # a busy day's sales
_UNITS = 10
_FEW_DAYS = 2 * WEEK
_SHARED = 1 / 3  # of the other shops


def without_freaks(quantity: Amounts, explained: Bools) -> tuple[Amounts, Bools]:
    """The sales with an ordinary such weekday's in place of each freak, and where those were.

    A peak stays if an event explains it, or if the days next to it or the other shops have it too.
    """
    sold = np.where(quantity > 0, quantity, np.nan)
    busy, days = np.nan_to_num(quantile(sold, 0.9)), (quantity > 0).sum(0)
    # With a sale or two of its own, a series is measured by the others.
    if (days > 2).any():
        busy = np.where(days > 2, busy, np.minimum(busy, _TIMES * busy[days > 2].max()))
    freaks = np.zeros(quantity.shape, bool)
    day, shop, product = at = np.nonzero(quantity > _TIMES * busy + _UNITS)
    if not len(day):
        return quantity, freaks
    near = busy[shop, product]
    for step in (-WEEK, -1, 1, WEEK):
        within = (day + step >= 0) & (day + step < len(quantity))
        near = np.maximum(near, quantity[(day + step) * within, shop, product] * within)
    high, selling = ((quantity > limit).sum(1)[day, product] - 1 for limit in (1.5 * busy, 0))
    excused = explained[at] | (days[shop, product] < _FEW_DAYS) | (high > _SHARED * selling)
    limit = np.minimum(
        np.where(excused, _TIMES_WITH_CAUSE, _TIMES) * near, _TIMES_AT_MOST * busy[shop, product]
    )
    freaks[at] = quantity[at] > limit + _UNITS
    usual = quantile(by_week(np.where(freaks, np.nan, sold)), 0.5)
    usual = np.where(np.isnan(usual), busy, usual)
    return np.where(by_week(freaks), usual, by_week(quantity)).reshape(quantity.shape), freaks
