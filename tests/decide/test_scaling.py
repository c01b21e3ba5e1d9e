import numpy as np
import pytest

from solver.decide.replanning.given_demand import forecast
from solver.decide.replanning.replan import with_later_demand
from solver.decide.whatif.levers import swept_tables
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
    after = build_scenario(swept_tables(before, "demand", factor, factor=True))
    assert after.demand.sum() == pytest.approx(factor * before.demand.sum(), abs=0.5)
    assert after.demand.sum(axis=2) == pytest.approx(factor * before.demand.sum(axis=2), abs=1)
    assert after.demand == pytest.approx(factor * before.demand, abs=0.999)


def test_a_replan_scales_only_the_open_periods():
    before = small_orders()
    after = build_scenario(with_later_demand(before, 5, forecast(before)[1, 1:, :, 5:], 1.1))
    assert (after.demand[..., :5] == before.demand[..., :5]).all()
    assert after.demand[..., 5:].sum() == pytest.approx(1.1 * before.demand[..., 5:].sum(), abs=0.5)
