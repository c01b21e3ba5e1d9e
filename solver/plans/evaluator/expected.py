"""The evaluator's step for uncertain demand: the plan's deliveries, met by seeded draws of demand."""

import threading
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.trading import trade
from solver.scenario.draws import MOST_DRAWS, draw_demand
from solver.scenario.scenario import Scenario, Uncertainty

_SEED = (2**40, 17)  # which no search's seed leads to
_FEWEST_DRAWS = 6

_drawn: WeakKeyDictionary[Uncertainty, Floats] = WeakKeyDictionary()
_lock = threading.Lock()


def expected_measures(scenario: Scenario, planned: Evaluation) -> dict[str, float]:
    uncertainty, measures = scenario.uncertainty, planned.measures
    if uncertainty is None or not scenario.has_spread:
        profit, waste = measures["profit"], measures["waste"]
        missed, wanted = planned.shortages.not_on_time.sum(), scenario.demand.sum()
    else:
        trading = trade(scenario, planned, _draws(scenario, uncertainty), _selling_order(scenario))
        profit, waste = (float(trading.measures[name].mean()) for name in ("profit", "waste"))
        missed, wanted = trading.missed.sum(), trading.wanted.sum()
    availability = float(1 - missed / wanted) if wanted else 1.0
    return {"expected_profit": profit, "expected_waste": waste, "availability": availability}


def _draws(scenario: Scenario, uncertainty: Uncertainty) -> Floats:
    """[draw, site, product, period]. The more cells there are, the more their errors cancel."""
    with _lock:
        if uncertainty not in _drawn:
            count = int(
                np.clip(4000 / np.count_nonzero(uncertainty.spread) ** 0.5, _FEWEST_DRAWS, MOST_DRAWS)
            )
            draws = draw_demand(
                uncertainty, count, np.random.default_rng(_SEED), whole=scenario.settings.whole_units
            )
            _drawn[uncertainty] = np.ascontiguousarray(draws.transpose(2, 0, 1, 3)).transpose(3, 1, 2, 0)
        return _drawn[uncertainty]


def _selling_order(scenario: Scenario) -> str:
    """Where the plan may choose and gains nothing by it, the oldest go first."""
    order, prices = scenario.settings.selling_order, scenario.prices
    same_price = all(
        size == 1 or not stride for size, stride in zip(prices.shape[3:], prices.strides[3:], strict=True)
    )
    return "oldest_first" if order == "planned" and same_price else order
