import numpy as np
import pytest

from solver import Options, build_scenario, evaluate, front_table, solve
from solver.inputs.tables.features import with_spread
from solver.scenario.draws import draw_demand
from solver.scenario.scenario import Uncertainty
from tests.random_scenarios import random_tables


@pytest.mark.slow
@pytest.mark.parametrize(
    "features", [(), ("lost_sales", "several_products", "oldest_first"), ("backorders", "prices_by_age")]
)
def test_without_a_spread_the_expected_measures_are_the_plain_ones(features):
    scenario = build_scenario(random_tables(2, features))
    plan = solve(scenario, Options(objectives=("profit",), iterations=3)).front[0].plan
    found = evaluate(scenario, plan)
    on_time = 1 - found.shortages.not_on_time.sum() / scenario.demand.sum()
    plain = {
        "expected_profit": found.measures["profit"],
        "expected_waste": found.measures["waste"],
        "availability": on_time,
    }
    for share in (0, 1e-6):
        measures = evaluate(build_scenario(with_spread(scenario.tables, share)), plan).measures
        assert {name: measures[name] for name in plain} == pytest.approx(plain, abs=0.01 if share else 1e-12)


@pytest.mark.parametrize(
    ("mean", "spread", "whole"), [(100, 20, False), (5, 8, False), (12, 4, True), (0.3, 0.55, True)]
)
def test_draws_have_the_mean_and_the_spread(mean, spread, whole):
    shape = (40, 10, 5)
    draws = draw_demand(
        Uncertainty(np.full(shape, float(mean)), np.full(shape, float(spread))),
        12,
        np.random.default_rng(0),
        whole=whole,
    )
    assert draws.mean() == pytest.approx(mean, rel=0.02) and draws.std() == pytest.approx(spread, rel=0.06)
    assert draws.min() >= 0 and whole == (draws == draws.round()).all()


def test_they_come_last_in_the_table_of_a_front():
    front = solve(build_scenario(random_tables(2)), Options(iterations=2, points=1)).front
    assert list(front_table(front, 0))[-5:] == [
        "gap",
        "preferred",
        "expected_profit",
        "expected_waste",
        "availability",
    ]
