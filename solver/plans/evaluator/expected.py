"""What a plan earns, misses and throws away when demand is not as planned."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.replay import trade_days
from solver.plans.evaluator.tally import Tally
from solver.scenario.draws import MOST_DRAWS, draw_demand
from solver.scenario.scenario import Scenario, Uncertainty

_SEED = (2**40, 17)  # which no search's seed leads to
_FEWEST_DRAWS = 6

_drawn: WeakKeyDictionary[Uncertainty, Floats] = WeakKeyDictionary()
_lock = threading.Lock()


def in_draws(scenario: Scenario, planned: Evaluation, demand: Floats, order: str | None = None) -> Tally:
    """Output and deliveries stay as planned, and meet each draw of `demand` [site, product, period, draw]."""
    sums = Tally(scenario, planned.transport)
    for outcome, _ in trade_days(scenario, planned.decisions, demand, order):
        sums.add(outcome)
    return sums


def expected_measures(scenario: Scenario, planned: Evaluation) -> dict[str, float]:
    assert scenario.uncertainty is not None
    return in_draws(scenario, planned, _draws(scenario, scenario.uncertainty)).expected()


def expected_shelves(scenario: Scenario, planned: Evaluation) -> Floats:
    """[demand, missed or waste, site, product, period]: the means over the draws of the expected measures."""
    assert scenario.uncertainty is not None
    days = [
        [amounts.mean(axis=2) for amounts in (day.demand, day.missed, day.waste)]
        for day, _ in trade_days(scenario, planned.decisions, _draws(scenario, scenario.uncertainty))
    ]
    return np.moveaxis(np.array(days), 0, -1)


def _draws(scenario: Scenario, uncertainty: Uncertainty) -> Floats:
    """[site, product, period, draw]. The more cells there are, the more their errors cancel."""
    with _lock:
        if uncertainty not in _drawn:
            count = np.clip(4000 / np.count_nonzero(uncertainty.spread) ** 0.5, _FEWEST_DRAWS, MOST_DRAWS)
            random = np.random.default_rng(_SEED)
            draws = draw_demand(uncertainty, int(count), random, whole=scenario.settings.whole_units)
            _drawn[uncertainty] = np.ascontiguousarray(draws.transpose(2, 0, 1, 3)).transpose(1, 2, 0, 3)
        return _drawn[uncertainty]
