"""What a spread means: demand follows a gamma distribution, apart for each shop, product and period."""

from functools import cache

import numpy as np

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import Uncertainty

MOST_DRAWS = 512
_STEP = 1.2  # between the ratios of spread to mean for which quantiles are worked out
_STEPS = (-25, 15)
_ORDERS = 1024


@cache
def _slices(step: int) -> Floats:
    """The means of equally likely slices of a distribution with a mean of 1."""
    from scipy.special import gammainc, gammaincinv

    shape = _STEP ** (-2.0 * step)
    return np.diff(gammainc(shape + 1, gammaincinv(shape, np.linspace(0, 1, MOST_DRAWS + 1)))) * MOST_DRAWS


def draw_demand(
    demand: Uncertainty, count: int, random: np.random.Generator, *, whole: bool, centred: bool = False
) -> Floats:
    """[site, product, period, draw]. Each cell gets one draw from each of `count` equally likely ranges.

    `centred` draws lie in the middle of their ranges, which gives steadier quantiles but too thin a tail.
    """
    if demand.certain is not None:
        rest = np.maximum(demand.mean - demand.certain, 0.0)
        unknown = Uncertainty(rest, demand.spread * (rest > 0))
        firm = np.minimum(demand.certain, demand.mean)
        return draw_demand(unknown, count, random, whole=whole, centred=centred) + firm[..., None]
    cells = demand.spread > 0
    mean, variance = demand.mean[cells], demand.spread[cells] ** 2
    if whole:  # rounding by chance adds about this much
        variance = np.maximum(variance - np.minimum(1 / 6, 0.6 * mean), 1e-12)
    ratio = np.sqrt(variance) / mean
    steps = np.ceil(np.log(ratio) / np.log(_STEP)).clip(*_STEPS).astype(int)
    used, row = np.unique(steps, return_inverse=True)
    slices = np.array([_slices(step) for step in used.tolist()]).reshape(-1, MOST_DRAWS)
    orders = random.permuted(np.tile(np.arange(count), (_ORDERS, 1)), axis=1)
    ranks = orders[random.integers(_ORDERS, size=len(mean))]
    ranks = ranks + (0.5 if centred else random.random((len(mean), 1)))
    factors = slices[row[:, None], (ranks * (MOST_DRAWS / count)).astype(int)]
    drawn = mean[:, None] * (1 + (factors - 1) * np.minimum(ratio / _STEP**steps, 1)[:, None])
    draws = np.repeat(demand.mean[..., None], count, axis=3)
    if whole:
        chance = (orders[random.integers(_ORDERS, size=len(mean))] + random.random((len(mean), 1))) / count
        draws, drawn = np.ceil(draws - 1e-9), np.floor(drawn + chance)
    draws[cells] = drawn
    return draws
