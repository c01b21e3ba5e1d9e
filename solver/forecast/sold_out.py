"""What was wanted on the days that sold out."""

import numpy as np
from scipy.special import erfcx

from solver.forecast.sales import TINY, Amounts
from solver.forecast.spreads import variance_shape
from solver.inputs.schema.types import Bools, Floats

_COUNTED = 10  # up to so many whole units, chances are added up one by one
_POOLED_DAYS = 15
_MOST = 4  # times its best day's sales, or a shelf that is always empty would run away


class SoldOutDays:
    """Expectation maximisation: each round puts in the mean demand, given the sales and the last estimate."""

    def __init__(self, quantity: Amounts, sold_out: Bools, share: Amounts | None) -> None:
        """`share` is that of the day's trade until the last sale."""
        self.at = np.flatnonzero(sold_out)
        self._sold = quantity.ravel()[self.at].astype(float)
        self._share = np.full(len(self.at), np.nan) if share is None else share.ravel()[self.at].astype(float)
        self._whole = (quantity == np.rint(quantity)).all(0).ravel()[self.at % quantity[0].size]
        self._most = _MOST * (quantity.max(0).ravel()[self.at % quantity[0].size] + self._whole)
        self._doubt = np.zeros(len(self.at))  # the variance of each day's demand

    def fill(self, demand: Amounts, expected: Amounts) -> None:
        """`expected` is 0 on the days that say nothing."""
        size, shape = demand[0].size, variance_shape(expected) + TINY
        series, counted = self.at % size, expected > 0.02
        squares = (np.square(demand - expected) / shape * counted).sum(0).ravel()
        squares = squares + np.bincount(
            series, (self._doubt / shape.ravel()[self.at]) * counted.ravel()[self.at], size
        )
        days = counted.sum(0).ravel()
        scale = (squares + _POOLED_DAYS * squares.sum() / (days.sum() + TINY)) / (days + _POOLED_DAYS)
        mean = expected.ravel()[self.at].astype(float) + TINY
        variance = scale[series] * shape.ravel()[self.at] + TINY * TINY
        sold = self._sold
        wanted, doubt = _at_least(sold - 0.5 * self._whole, mean, variance)
        few = self._whole & (sold <= _COUNTED) & (variance > 0.6 * mean) & (mean < 3 * _COUNTED)
        wanted[few], doubt[few] = _at_least_count(sold[few], mean[few], variance[few])
        timed = ~np.isnan(self._share)
        wanted[timed], doubt[timed] = _rest_of_day(
            sold[timed], mean[timed], variance[timed], self._share[timed]
        )
        demand.ravel()[self.at] = wanted.clip(sold, self._most)
        self._doubt = np.minimum(doubt, self._most**2 / 4)

    def drawn(self, demand: Amounts) -> Amounts:
        """With a chance figure for each of these days, as their means vary less than real demand does."""
        if not len(self.at):
            return demand
        lost, drawn = np.maximum(demand.ravel()[self.at] - self._sold, TINY), demand.copy()
        scale = self._doubt / lost + TINY
        drawn.ravel()[self.at] = self._sold + np.random.default_rng(0).gamma(lost / scale, scale)
        return drawn


def _at_least(least: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of demand above `least`. Its square root is taken to be normal."""
    width = np.sqrt(variance / (4 * mean + variance / (2 * mean)))
    centre = np.sqrt(np.maximum(mean - width**2, mean / 4))
    above = np.clip((np.sqrt(least.clip(0)) - centre) / width, -8, 8)
    hazard = np.sqrt(2 / np.pi) / erfcx(above / np.sqrt(2))
    root, narrowed = centre + width * hazard, width**2 * (1 + hazard * (above - hazard)).clip(0)
    cut = least > 0
    return np.where(cut, root**2 + narrowed, mean), np.where(cut, 4 * root**2 * narrowed, variance)


def _at_least_count(least: Floats, mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The same for a negative binomial count."""
    miss = 1 - mean / np.maximum(variance, 1.001 * mean)
    size = mean * (1 - miss) / miss
    chance, left, first, second = (1 - miss) ** size, np.ones(len(mean)), mean, mean / (1 - miss) + mean**2
    for count in range(_COUNTED):
        below = chance * (count < least)
        left, first, second = left - below, first - count * below, second - count**2 * below
        chance = chance * miss * (size + count) / (count + 1)
    likely = left > 1e-7
    wanted = np.where(likely, first / np.maximum(left, 1e-7), least)
    return wanted, np.where(likely, second / np.maximum(left, 1e-7) - wanted**2, 0).clip(0)


def _rest_of_day(sold: Floats, mean: Floats, variance: Floats, share: Floats) -> tuple[Floats, Floats]:
    """Shoppers went on coming, at a rate between the usual one and that of the day so far."""
    firmness = mean / np.maximum(variance - mean, 0.1 * variance)  # in days of the usual rate
    lost = (1 - share) * (sold + firmness * mean) / (share + firmness)
    return sold + lost, lost * (1 + (1 - share) / (share + firmness))
