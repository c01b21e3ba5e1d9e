"""How much of a day's trade was over when a product last sold, and whether that shows an empty shelf."""

import numpy as np

from solver.forecast.sales import TINY, WEEK, Amounts, Sales, SaleTimes, by_week, quantile
from solver.inputs.schema.types import Bools

_USUAL_HOURS = 12
_EARLY = 5.0  # the logarithm of the odds against so early a last sale
_ROUNDS = 4
_FEWEST_SHOPPERS = 8
_OFTEN = 0.05  # of the days
_FEWEST_MINUTES = 12  # distinct ones; fewer show totals by the hour, and not a till's lines


def empty_shelves(sales: Sales) -> tuple[Bools, Amounts | None]:
    """The sold-out days, and the share of each day's trade until the last sale, with nan if not known.

    Where the history marks no day as sold out, the times alone decide.
    """
    if sales.times is None or np.isnan(sales.times.last).all():
        return sales.sold_out, None
    share = _share_of_trade(sales.times, sales.quantity)
    # Some products are only bought early in the day.
    latest = quantile(np.where(sales.sold_out, np.nan, share), 0.9)
    share = np.minimum(share / np.where(latest > 0, latest, 1), 1)
    if sales.sold_out.any():
        return sales.sold_out, share
    times = sales.times.last[~np.isnan(sales.times.last)]
    if len(np.unique(np.rint(times[:100_000] * 60) % 60)) < _FEWEST_MINUTES:
        return sales.sold_out, None
    # With a full shelf this is exponential, and its mean is what one shopper buys.
    surprise = -sales.quantity * np.log(np.maximum(share, 0.01))
    basket = np.maximum(quantile(surprise, 0.25) / 0.2, 1)
    for _ in range(_ROUNDS):
        ordinary = surprise <= _EARLY * basket
        basket = np.maximum(np.where(ordinary, surprise, 0).sum(0) / (ordinary.sum(0) + TINY) / 0.8, 1)
    many = quantile(np.where(np.isnan(share), np.nan, sales.quantity), 0.5) >= _FEWEST_SHOPPERS * basket
    # Where a product's only line is often the shop's first, these are orders, and not shoppers at a shelf.
    ends = np.fmin.reduce(sales.times.last, 2, keepdims=True)
    orders = (ends <= sales.times.first).sum(0) > (~np.isnan(ends)).sum(0) / 2
    early = (surprise > _EARLY * basket) & many & ~orders & (ordinary.sum(0) >= 2 * WEEK)
    return early & (early.sum(0) >= np.maximum(_OFTEN * (sales.quantity > 0).sum(0), 2)), share


def _share_of_trade(times: SaleTimes, quantity: Amounts) -> Amounts:
    """A smooth curve for each shop and weekday, through its opening, its middle sale and its closing."""
    last = by_week(np.where(quantity > 0, times.last, np.float32(np.nan)))
    ends = np.fmax.reduce(last, axis=3, keepdims=True)
    closes = np.fmax.reduce(np.where(ends <= quantile(ends, 0.9) + 0.5, ends, np.nan))
    opens = quantile(by_week(times.first), 0.25)
    earliest = np.fmin.reduce(last, axis=(0, 3))[..., None]
    opens = np.where(np.isnan(opens), np.minimum(closes - _USUAL_HOURS, earliest), opens)
    hours = np.maximum(closes - opens, TINY)
    passed = ((last - opens) / hours).clip(0, 1).reshape(quantity.shape)
    # Empty shelves bring the middle sale forward, so it is taken from the days with the fullest.
    fullness = np.nansum(passed * quantity, 2, keepdims=True) / (quantity.sum(2, keepdims=True) + TINY)
    full = fullness >= quantile(np.where(fullness > 0, fullness, np.nan), 0.7)
    middles = ((by_week(times.middle) - opens) / hours).reshape(len(last) * WEEK, -1, 1)
    middle = np.nan_to_num(quantile(np.where(full, middles, np.nan), 0.5), nan=0.5).clip(0.15, 0.85)
    lead = passed * (1 - middle) / middle
    return lead / (lead + 1 - passed)
