"""The forecast: a level, times a weekly pattern, times the events' factors, times signs of change."""

from dataclasses import dataclass

import numpy as np

from solver.forecast.events import estimate_effects
from solver.forecast.leanings import fit_weights, leaning, signs
from solver.forecast.levels import Levels, weeks_of
from solver.forecast.parameters import Parameters
from solver.forecast.result import SharedErrors
from solver.forecast.sales import CLOSED, WEEK, Amounts, Events, Sales, known_days, off_range, silent_weekdays
from solver.forecast.shared_errors import shared_errors
from solver.forecast.spreads import estimate_spread
from solver.inputs.schema.types import Bools, Floats

_USUAL = Parameters()
_JUDGED_WEEKS = 20


@dataclass(frozen=True, eq=False)
class Prediction:
    quantity: Floats  # [day, shop, product]
    spread: Floats
    usual: Floats  # [weekday, shop, product], from the weekday of the first day
    usual_spread: Floats
    shared: SharedErrors
    effects: dict[str, float]  # the mean factor of each kind of event; nan if it has no past
    never_sold: Bools  # [shop, product]
    discontinued: Bools  # [shop, product]
    silent: Bools  # [weekday, shop], from the weekday of the first day: taken as closed


def predict(sales: Sales, events: Events, parameters: Parameters = _USUAL) -> Prediction:
    """For the days that `events` has beyond the sales. It must have the kind `closed`."""
    closed, days, shape = events[CLOSED], len(sales.quantity), sales.quantity.shape[1:]
    known, coming = known_days(sales, closed), len(closed) - days
    idle, discontinued = off_range(sales, known, parameters)
    known &= ~idle
    effects = estimate_effects(sales, known, events, parameters)

    levels, past = Levels(shape, parameters), _Past(parameters)
    for week, (demand, exposure) in enumerate(weeks_of(effects.demand, effects.factors[:days] * known)):
        if (left := days // WEEK - week) <= parameters.fitted_weeks:
            outlook = levels.outlook()
            week_signs = signs(outlook, levels.year_before(), 0, parameters)
            past.add(
                outlook.usual * exposure * (outlook.seen >= WEEK), week_signs, demand, left <= _JUDGED_WEEKS
            )
        levels.learn(demand, exposure)

    weights, outlook = past.weights(), levels.outlook()
    ahead = [
        outlook.usual * leaning(signs(outlook, levels.year_before(week), week, parameters), weights)
        for week in range(-(-coming // WEEK))
    ]
    silent = silent_weekdays(sales, closed, parameters)
    selling = ~closed[days:] & ~discontinued & ~silent[np.arange(coming) % WEEK, :, None]
    quantity = np.concatenate(ahead)[:coming] * effects.factors[days:] * selling
    always_closed = closed[days::][: coming // WEEK * WEEK].reshape(-1, WEEK, *closed.shape[1:]).all(0)
    lasting = signs(outlook, [np.zeros(1, np.float32)] * 3, 2, parameters)
    usual = outlook.usual * leaning(lasting, weights) * ~always_closed * ~discontinued * ~silent[..., None]
    before = np.concatenate([usual * leaning(week, weights) for usual, week in past.judged])
    first = days - len(before)
    spread = estimate_spread(
        np.concatenate([before, usual, quantity]),
        effects.demand[first:],
        known[first:],
        np.concatenate([effects.factors[first:days], np.ones_like(usual), effects.factors[days:]]),
        outlook.seen,
        parameters,
    )
    never_sold = sales.quantity.max(0) == 0
    return Prediction(
        quantity.astype(float),
        spread[WEEK:].astype(float),
        usual.astype(float),
        spread[:WEEK].astype(float),
        shared_errors(before * known[first:], effects.demand[first:]),
        effects.by_kind,
        never_sold,
        discontinued,
        silent,
    )


class _Past:
    """The forecasts that could have been made at the start of earlier weeks."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.judged: list[tuple[Amounts, list[Amounts]]] = []
        self._cases: list[Amounts] = []
        self._random = np.random.default_rng(0)

    def add(self, usual: Amounts, week_signs: list[Amounts], demand: Amounts, judged: bool) -> None:
        cells, most = np.flatnonzero(usual), WEEK * self.parameters.fitted_series
        cells = cells if len(cells) <= most else self._random.choice(cells, most, replace=False)
        at = np.unravel_index(cells, usual.shape)
        self._cases.append(
            np.array([np.broadcast_to(part, usual.shape)[at] for part in (usual, demand, *week_signs)])
        )
        if judged:
            self.judged.append((usual, week_signs))

    def weights(self) -> Floats:
        cases = np.concatenate(self._cases, axis=1)
        return fit_weights(cases[2:], cases[0], cases[1], self.parameters)
