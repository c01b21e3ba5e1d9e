"""How far to follow each sign of change, learnt from the forecasts that could have been made before."""

from typing import NamedTuple

import numpy as np

from solver.forecast import parameters
from solver.forecast.levels import WeekAhead, log_ratio
from solver.forecast.sales import WEEK, Amounts, by_week
from solver.inputs.schema.types import Floats

_MOST = 1.0  # of all trends together, as a logarithm
_STEPS = 4
_BRISK = 5  # units a day
_YEAR = 52  # weeks
_NONE = np.zeros(1, np.float32)


class Signs(NamedTuple):
    """Logarithms of how some span differs from the outlook. Each broadcasts to [weekday, shop, product]."""

    recent: list[Amounts]  # the last days: of the shop and product, the product and the shop
    lasting: list[Amounts]  # likewise the last week, months and such weekdays; then the weekly patterns
    yearly: list[Amounts]  # last year's day and week, then its season

    def all(self) -> list[Amounts]:
        return [*self.recent, *self.lasting, *self.yearly]

    def without_date(self) -> "Signs":
        """What holds for any of the coming weeks."""
        return Signs([_NONE] * len(self.recent), self.lasting, [_NONE] * len(self.yearly))


_USUAL = np.array([0.1, 0.1, 0.1, 0.4, 0, 0, 0.1, 0, 0, 0.1, 0, 0, *[0] * 4, 0.1, 0, 0.1, *[0] * 6])


def signs(outlook: WeekAhead, yearly: list[Amounts], ahead: int) -> Signs:
    """For the week that is so many `ahead` of the outlook's own."""
    left = (parameters.FADING ** np.arange(ahead * WEEK, (ahead + 1) * WEEK, dtype=np.float32))[:, None, None]
    return Signs([sign * left for sign in outlook.recent], [*outlook.lasting, *outlook.patterns], yearly)


def season(demand: Amounts, exposure: Amounts, usual: Amounts, week: int, ahead: int = 0) -> list[Amounts]:
    """How the level moved on from this point of last year, and how the weekly pattern differed then."""
    then = week - _YEAR
    if then < 5 or then + ahead + 4 > week:
        return [_NONE] * 6

    def span(first: int, end: int) -> tuple[Amounts, Amounts]:
        sold, exposed = (by_week(part)[max(first, 0) : end].sum(0) for part in (demand, exposure))
        return sold * (usual > 0), exposed * usual

    before, after = span(then - 7, then - 1), span(then + ahead - 1, then + ahead + 2)
    wide, groups = span(then + ahead - 3, then + ahead + 4), ((), (1,), (2,))
    moved = [log_ratio(*after, (0, *over)) - log_ratio(*before, (0, *over)) for over in groups]
    pattern = [log_ratio(*wide, over) - log_ratio(*wide, (0, *over)) for over in groups]
    return [sign.clip(-_MOST, _MOST) for sign in (*moved, *pattern)]


def trend(week: Signs, weights: Floats) -> Amounts:
    """The factor on the outlook."""
    total = sum(np.float32(weight) * sign for weight, sign in zip(weights, week.all(), strict=True))
    return np.exp(np.clip(total, -_MOST, _MOST))


def fit_weights(seen: Amounts, usual: Amounts, demand: Amounts) -> Floats:
    """A Poisson regression of demand on the signs `seen` [sign, case], in which large errors count less."""
    weights = _USUAL.copy()
    if not len(demand):
        return weights
    # Of a slow seller, or a customer who orders on some days, every sale would be an outlier.
    steady = ((demand == 0) & (usual > _BRISK)).sum() < 0.05 * (usual > _BRISK).sum()
    for _ in range(_STEPS):
        expected = usual * np.exp(np.clip(weights.astype(np.float32) @ seen, -_MOST, _MOST))
        errors = np.abs(demand - expected) / (expected + 1) ** 0.7
        trust = 1 / np.maximum(errors / (2 * errors.mean() + 1e-6), 1)
        trust = np.where(steady & (expected > _BRISK), trust, 1)
        noise = float(np.mean(trust * np.square(demand - expected) / (expected + 1))) + 1e-6
        firmness = 100 * parameters.CAUTION * noise
        trust = trust.astype(np.float32)
        curvature = (seen * (trust * expected)) @ seen.T + firmness * np.eye(len(weights))
        slope = seen @ (trust * (demand - expected)) - firmness * (weights - _USUAL)
        weights += np.linalg.solve(curvature, slope)
    return weights
