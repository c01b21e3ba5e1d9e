"""The spread of a forecast, from the errors of those before it."""

import numpy as np

from solver.forecast import parameters
from solver.forecast.sales import TINY, WEEK, Amounts
from solver.inputs.schema.types import Bools

BAND = 0.8
BAND_SPREADS = 1.2816
"""The band reaches so many spreads either side of the forecast."""

_POWER = 0.7  # errors grow as the forecast to this power, and as its root for slow sellers
_FEW = 4.0  # units: a slow seller
_WORST = 16.0  # a squared error counts for at most so many usual ones


def variance_shape(forecast: Amounts) -> Amounts:
    """The variance, but for a factor."""
    return forecast * (forecast + _FEW) ** (2 * _POWER - 1)


def estimate_spread(
    forecast: Amounts, demand: Amounts, judged: Bools, factors: Amounts, seen: Amounts
) -> Amounts:
    """For the usual week and the coming days, which follow those of `demand` in `forecast` and `factors`."""
    days, shape = len(demand), variance_shape(forecast)
    judged = judged & (forecast[:days] > 0.02)
    weights = judged * (0.5 ** (np.arange(days, dtype=np.float32)[::-1] / parameters.SPREAD))[:, None, None]
    squares = np.square(demand - forecast[:days]) * judged
    # With no errors to go by, sales are taken to vary a little more than by pure chance.
    variance = shape * np.float32(
        ((squares / (shape[:days] + TINY) * weights).sum() + 0.7) / (weights.sum() + 1)
    )
    weekday = (np.arange(len(forecast)) % WEEK)[:, None, None]
    unusual = np.digitize(np.abs(np.log(factors)), (0.1, 0.3))
    shop, product = np.arange(demand.shape[1])[:, None], np.arange(demand.shape[2])
    series = shop * demand.shape[2] + product
    for group in (0 * weekday, product, unusual, weekday, shop, series):
        ratios = np.minimum(squares / (variance[:days] + TINY), _WORST + _WORST / (forecast[:days] + TINY))
        flat = np.broadcast_to(group, forecast.shape)[:days].ravel()
        got, count = (
            np.bincount(flat, part.ravel(), group.max() + 1) for part in (ratios * weights, weights)
        )
        correction = (got + parameters.SPREAD_DAYS) / (count + parameters.SPREAD_DAYS)
        variance *= correction.astype(np.float32)[group]

    # Errors have long tails, so their standard deviation would give a band that holds too many days.
    spread, brisk = np.sqrt(variance), judged & (forecast[:days] > _FEW)
    if brisk.sum() > 100:
        errors = np.sqrt(squares[brisk]) / (spread[:days][brisk] + TINY)
        reach = np.quantile(errors, BAND, weights=weights[brisk], method="inverted_cdf") / BAND_SPREADS
        spread *= 1 + (np.float32(reach) - 1) * np.minimum(forecast / _FEW, 1)
    later = (np.arange(len(forecast) - days, dtype=np.float32) // WEEK - 1).clip(0)[:, None, None]
    return spread[days:] * (1 + parameters.GROWTH * later) * np.sqrt(1 + 2 / np.maximum(seen, 1))
