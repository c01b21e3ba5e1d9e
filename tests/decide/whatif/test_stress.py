import numpy as np
import pytest
from pytest import approx

from solver.decide.whatif import stress
from solver.decide.whatif.stress import stress_test
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.features import with_spread
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.expected import in_draws
from solver.scenario.build import build_scenario
from tests.plans.tiny import BOX, FEATURE_SETS, A, crated, one_tour, solved, tiny, via_carrier


@pytest.mark.parametrize("features", FEATURE_SETS, ids="+".join)
def test_no_noise_and_selling_as_planned_gives_the_plans_measures(features):
    scenario, plan = solved(features)
    result = stress_test(scenario, plan, draws=2, noise=0, order="planned")
    for _, draw in result.draws.iterrows():
        assert draw.drop("fill_rate").to_dict() == approx(evaluate(scenario, plan).measures, abs=1e-4)
        assert draw["fill_rate"] == approx(result.planned["fill_rate"])


def traded(scenario, plan, at_a, order="oldest_first"):
    demand = scenario.demand.copy()
    demand[A, 0] = at_a
    planned = evaluate(scenario, plan)
    assert planned.feasible
    return {
        name: values[0]
        for name, values in in_draws(scenario, planned, demand[..., None], order).measures().items()
    }


def test_freshest_first_leaves_the_old_goods_to_expire():
    scenario = tiny(stock=[{"site": "A", "age": 1, "quantity": 3}], milk={"price": 1})
    oldest, freshest = (
        traded(scenario, one_tour(), (4, 9), order) for order in ("oldest_first", "freshest_first")
    )
    assert (oldest["waste"], oldest["profit"]) == (0, 4 + 9 + 5)
    assert (freshest["waste"], freshest["profit"]) == (3, 4 + 6 + 5)


def test_unmet_demand_waits_if_it_may_and_is_lost_at_the_end():
    measures = traded(tiny(milk={"backorder_cost": 2, "lost_sale_cost": 10}), one_tour(), (13, 1))
    assert measures["cost"] == 3 * 2 + 4 * 10
    assert measures["service"] == approx(1 - (4 / 19 + 2 / 4) / 3)


def test_unsold_goods_keep_their_crates_filled():
    rates = [{"site": "A", "empty_cost": 1, "filled_cost": 10}]
    scenario = tiny(crates=[BOX], crate_holding=rates, settings={"crates_emptied": "on_sale"})
    assert traded(scenario, crated(), (1, 6))["cost"] == 3 * 10 + (1 * 10 + 2 * 1)


def test_a_shop_that_has_sold_out_sends_less():
    scenario = tiny(settings={"transshipment_cost": 1})
    plan = via_carrier()
    plan.transfers.resize(2, refcheck=False)
    plan.transfers[:] = [(0, A, 2, 0, 0, 0, 2, 0), (1, A, 2, 0, 1, 0, 3, 0)]
    assert traded(scenario, plan, (12, 0))["transshipment"] == (2 + 1) * 4


def test_draws_follow_the_seed_whatever_the_batch(monkeypatch):
    first = stress_test(tiny(), one_tour(), draws=20).draws
    assert not first.equals(stress_test(tiny(), one_tour(), draws=20, seed=1).draws)
    monkeypatch.setattr(stress, "CELLS_AT_ONCE", 50)
    assert first.equals(stress_test(tiny(), one_tour(), draws=20).draws)


def test_noise_is_the_relative_deviation_of_demand():
    # With plenty delivered, waste is what was delivered less the demand, of 4, 6, 2 and 3.
    waste = stress_test(tiny(), one_tour(a=100, b=100), draws=2000, noise=0.25).draws["waste"]
    assert waste.mean() == approx(200 - 15, abs=0.15)
    assert waste.std() == approx(0.25 * np.linalg.norm([4, 6, 2, 3]), rel=0.06)


def test_draws_can_come_from_the_estimates():
    demand = [
        {"retailer": shop, "period": period, "quantity": units}
        for shop, period, units in [("A", 1, 4), ("A", 2, 6), ("B", 1, 2), ("B", 2, 3)]
    ]
    demand[1] |= {"low": 4, "high": 8}
    waste = stress_test(tiny(demand=demand), one_tour(a=20), noise=0, use_estimates=True).draws["waste"]
    assert 8 <= waste.min() < 9 and 11 < waste.max() <= 12


def test_the_shop_without_a_buffer_is_most_at_risk():
    result = stress_test(tiny(), one_tour(a=30))
    assert result.shops["retailer"].tolist() == ["B", "A"]
    assert result.shops["chance_short"].tolist() == approx([0.5, 0], abs=0.1)
    spread = result.spread().loc["fill_rate"]
    assert spread["low"] < spread["mean"] < spread["high"] == spread["planned"] == 1


@pytest.mark.parametrize(
    "bad", [{"draws": 0}, {"noise": -1}, {"noise": np.nan}, {"order": "any"}, {"seed": -1}]
)
def test_bad_choices_are_refused(bad):
    with pytest.raises(InputError):
        stress_test(tiny(), one_tour(), **bad)


def test_a_plan_that_breaks_a_rule_is_refused():
    with pytest.raises(InputError, match="keeps the rules"):
        stress_test(tiny(), one_tour(a=1))


def test_it_draws_from_the_scenarios_own_spread_and_order_unless_told_otherwise():
    stock, settings = [{"site": "A", "age": 1, "quantity": 3}], {"selling_order": "freshest_first"}
    scenario = build_scenario(with_spread(tiny(stock=stock, settings=settings).tables, 0.5))
    header, own = evaluate(scenario, one_tour()).measures, stress_test(scenario, one_tour(), draws=2000)
    assert own.draws["waste"].mean() == approx(header["expected_waste"], rel=0.03)
    assert 1 - own.shops["units_short"].sum() / 15 == approx(header["availability"], abs=0.01)
    told = stress_test(scenario, one_tour(), noise=0.2, order="oldest_first").draws
    assert told["fill_rate"].mean() > header["availability"] + 0.05
