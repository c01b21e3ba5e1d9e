import numpy as np
import pytest

from solver.decide.replanning.given_demand import demand_table, forecast, period_labels, spreads
from solver.decide.scaling import scaled_demand
from solver.scenario.build import build_scenario
from tests.workspace.samples import two_shops


def small_orders(ranged=False):
    draw = np.random.default_rng(0)
    demand = [
        {"retailer": shop, "period": day, "quantity": (likely := draw.integers(0, 12) / 2)}
        | ({"low": likely / 2, "high": likely + day % 3} if ranged else {})
        for shop in ("A", "007")
        for day in range(1, 31)
    ]
    return build_scenario(two_shops(demand=demand, settings={"whole_units": "yes"}))


@pytest.mark.parametrize("ranged", [False, True])
@pytest.mark.parametrize("factor", [0, 0.95, 1, 1.1])
def test_whole_demand_moves_by_the_factor(factor, ranged):
    before = small_orders(ranged)
    estimates = scaled_demand(before.settings, forecast(before), spreads(before), factor)
    table = demand_table(before, estimates, period_labels(before), spreads(before))
    after = build_scenario({**before.tables, "demand": table})
    assert after.demand.sum() == pytest.approx(factor * before.demand.sum(), abs=0.5)
    assert after.demand.sum(axis=2) == pytest.approx(factor * before.demand.sum(axis=2), abs=1)
    assert after.demand == pytest.approx(factor * before.demand, abs=0.999)
