"""Draws of demand for weeks on end, with the errors that shops share and those that last for days."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.week.outlook import Outlook
from solver.scenario.draws import draw_demand
from solver.scenario.scenario import Uncertainty
from solver.scenario.usual_week import WEEK

_FEWEST_DRAWS, _MOST_DRAWS = 2, 512
_LEAST_OWN = 0.25  # of a shelf's variance, whatever the shared errors are said to be


def draw_days(outlook: Outlook, days: int, random: np.random.Generator, shelf_draws: int) -> Floats:
    """[day, site, product, draw]. Days beyond the outlook's repeat its first week.

    The more shelves there are, the more their errors cancel, so they share the `shelf_draws`.
    Each day's draws average out at the forecast, so that figures do not depend on a lucky total.
    """
    index = np.where(np.arange(days) < outlook.n_days, np.arange(days), np.arange(days) % WEEK)
    mean, spread, errors = outlook.mean[..., index], outlook.spread[..., index], outlook.errors
    if not spread.any():
        return np.ascontiguousarray(mean.transpose(2, 0, 1)[..., None])
    if outlook.firm is not None:
        other = replace(outlook, mean=np.maximum(outlook.mean - outlook.firm, 0.0), firm=None)
        firm = outlook.firm[..., index].transpose(2, 0, 1)[..., None]
        return draw_days(other, days, random, shelf_draws) + firm
    count = int(np.clip(shelf_draws / spread.any(axis=2).sum(), _FEWEST_DRAWS, _MOST_DRAWS)) // 2 * 2
    whole, shared = outlook.scenario.settings.whole_units, errors.day**2 + errors.product**2
    own = spread**2 - mean**2 * shared - whole * np.minimum(1 / 6, 0.6 * mean)  # rounding adds the last
    own = np.sqrt(np.maximum(own, _LEAST_OWN * spread**2) / (1 + shared))
    drawn = draw_demand(Uncertainty(mean, own), count, random, whole=False).transpose(2, 0, 1, 3)

    lasting = random.standard_normal((days, 1, mean.shape[1], count // 2))
    for day in range(1, days):
        lasting[day] = (
            errors.persistence * lasting[day - 1] + (1 - errors.persistence**2) ** 0.5 * lasting[day]
        )
    logs = errors.product * lasting + errors.day * random.standard_normal((days, 1, 1, count // 2))
    factors = np.exp(np.concatenate([logs, -logs], axis=3))
    uncertain = (spread > 0).transpose(2, 0, 1)[..., None]
    drawn = np.where(uncertain, drawn * factors / factors.mean(axis=3, keepdims=True), drawn)
    wanted = mean.sum(axis=(0, 2))[:, None] * count
    drawn *= np.where(uncertain, wanted / np.maximum(drawn.sum(axis=(0, 1, 3))[:, None], 1e-12), 1.0)
    return np.ascontiguousarray(np.floor(drawn + random.random(drawn.shape)) if whole else drawn)
