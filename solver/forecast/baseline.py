"""What would sell without any cause, from the forecasts that could have been made in each earlier week."""

from dataclasses import dataclass

import numpy as np

from solver.forecast import parameters
from solver.forecast.effects import Effects
from solver.forecast.levels import Levels
from solver.forecast.sales import WEEK, Amounts, by_week
from solver.forecast.trends import Signs, fit_weights, season, signs, trend
from solver.inputs.schema.types import Bools, Ints

_JUDGED_WEEKS = 20


@dataclass(frozen=True, eq=False)
class Baseline:
    usual: Amounts  # [weekday, shop, product]
    coming: Amounts  # [day, shop, product]: that with the trends of those dates
    before: Amounts  # the forecasts of the last weeks, with their causes; 0 where there was none
    seen: Amounts  # [shop, product]: days of sales


def estimate_baseline(effects: Effects, known: Bools) -> Baseline:
    days, demand = len(known), effects.demand
    exposure, weeks = effects.total[:days] * known, days // WEEK
    levels, random = Levels(known.shape[1:]), np.random.default_rng(0)

    def signs_of(week: int, ahead: int = 0) -> Signs:
        yearly = [*levels.year_before(ahead), *season(demand, exposure, outlook.usual, week, ahead)]
        return signs(outlook, yearly, ahead)

    cases, judged = [], []
    for week, (sold, exposed) in enumerate(zip(by_week(demand), by_week(exposure), strict=True)):
        if week and weeks - week <= parameters.FITTED_WEEKS:
            outlook = levels.outlook()
            expected, found = outlook.usual * exposed * (outlook.seen >= WEEK), signs_of(week)
            cells, most = np.flatnonzero(expected), WEEK * parameters.FITTED_SERIES
            cells = cells if len(cells) <= most else np.sort(random.choice(cells, most, replace=False))
            cases.append(_picked([expected, sold, *found.all()], cells))
            if weeks - week <= _JUDGED_WEEKS:
                judged.append((expected, found))
        levels.learn(sold, exposed)

    outlook, count = levels.outlook(), len(effects.total) - days
    ahead = [signs_of(weeks, week) for week in range(-(-count // WEEK))]
    past = np.concatenate(cases, axis=1) if cases else np.zeros((2, 0), np.float32)
    weights = fit_weights(past[2:], past[0], past[1])
    coming = np.concatenate([outlook.usual * trend(found, weights) for found in ahead])[:count]
    before = np.concatenate([coming[:0], *(expected * trend(found, weights) for expected, found in judged)])
    usual = outlook.usual * trend(ahead[0].without_date(), weights)
    return Baseline(usual, coming, before, outlook.seen)


def _picked(parts: list[Amounts], cells: Ints) -> Amounts:
    """[part, cell], where the cells are flat positions in the first part."""
    shape = parts[0].shape
    at = np.unravel_index(cells, shape)
    positions: dict[tuple[int, ...], Ints] = {}
    picked = np.empty((len(parts), len(cells)), np.float32)
    for row, part in zip(picked, parts, strict=True):
        if part.shape not in positions:
            positions[part.shape] = np.broadcast_to(np.arange(part.size).reshape(part.shape), shape)[at]
        row[:] = part.ravel()[positions[part.shape]]
    return picked
