"""How far to lean towards each sign of change, learnt from the forecasts that could have been made before."""

import numpy as np

from solver.forecast.levels import Outlook
from solver.forecast.parameters import Parameters
from solver.forecast.sales import WEEK, Amounts
from solver.inputs.schema.types import Floats

# For the shop and product, the product and the shop: the last days, week, months and such weekdays.
# Then for last year: the product's day, the product's week and the shop's week.
_USUAL = np.array([0.1, 0.1, 0.1, 0.4, 0, 0, 0.1, 0, 0, 0.1, 0, 0, 0.1, 0, 0.1])
_MOST = 1.0  # of all leanings together, as a logarithm
_STEPS = 4


def signs(outlook: Outlook, year_before: list[Amounts], ahead: int, parameters: Parameters) -> list[Amounts]:
    """For the week that is so many `ahead` of the outlook's own."""
    left = (parameters.fading ** np.arange(ahead * WEEK, (ahead + 1) * WEEK, dtype=np.float32))[:, None, None]
    return [*(sign * left for sign in outlook.recent), *outlook.lasting, *year_before]


def leaning(week: list[Amounts], weights: Floats) -> Amounts:
    """The factor on the usual sales."""
    total = sum(np.float32(weight) * sign for weight, sign in zip(weights, week, strict=True))
    return np.exp(np.clip(total, -_MOST, _MOST))


def fit_weights(seen: Amounts, usual: Amounts, demand: Amounts, parameters: Parameters) -> Floats:
    """A Poisson regression of demand on the signs `seen` [sign, case], in which large errors count less."""
    weights = _USUAL.copy()
    if not len(demand):
        return weights
    for _ in range(_STEPS):
        expected = usual * np.exp(np.clip(weights.astype(np.float32) @ seen, -_MOST, _MOST))
        errors = np.abs(demand - expected) / (expected + 1) ** 0.7
        trust = 1 / np.maximum(errors / (2 * errors.mean() + 1e-6), 1)
        trust = np.where(expected > 5, trust, 1)  # of a slow seller, every sale would be an outlier
        noise = float(np.mean(trust * np.square(demand - expected) / (expected + 1))) + 1e-6
        firmness = 100 * parameters.caution * noise
        curvature = (seen * (trust * expected)) @ seen.T + firmness * np.eye(len(weights))
        slope = seen @ (trust * (demand - expected)) - firmness * (weights - _USUAL)
        weights += np.linalg.solve(curvature, slope)
    return weights
