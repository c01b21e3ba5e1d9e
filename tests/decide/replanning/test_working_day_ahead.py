"""Replanning, the next horizon, the stress test and sweeps under the rules of the working day."""

from functools import cache

import numpy as np
import pytest

from solver.decide.replanning.horizon import next_horizon
from solver.decide.replanning.replan import replan
from solver.decide.whatif.levers import sweep_inputs, swept_tables
from solver.decide.whatif.stress import stress_test
from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from tests.small_cases import run, shops


@cache
def solved():
    scenario = shops(
        [5, 5, 5, 5, 5],
        settings={"first_weekday": "Fri"},
        shop={"delivery_days": "Fri Sat 4-5", "opens": "08:00", "holding_cost": 9},
        van={"cost_per_hour": 10, "cost_per_day": 2},
        milk={"case_size": 5, "line": "oven", "shelf_life": 3},
        production=[{"minutes_per_unit": 1}],
        lines=[{"period": "Mon", "minutes": 0}],
        hours=[{"site": "A", "period": 5, "opens": "09:00"}],
        crates=[{"crate": "box", "capacity": 5, "purchase_cost": 7, "wash_periods": 1}],
    )
    return scenario, run(scenario, "exact", "cost").front[0]


def test_the_next_horizon_keeps_the_calendar_and_the_crates_in_the_wash():
    scenario, solution = solved()
    later = build_scenario(next_horizon(scenario, solution.plan, after=2, periods=3))
    for rule in ("delivery_days", "opens_on"):
        assert np.array_equal(getattr(later.sites, rule), getattr(scenario.sites, rule)[:, 2:])
    assert np.array_equal(later.lines.minutes, scenario.lines.minutes[:, 2:])
    assert later.crates.unwashed(3).ravel().tolist() == [1, 0, 0]


def test_numbered_production_days_follow_their_periods():
    scenario = shops([5, 5, 5, 5], milk={"production_days": "1 3", "shelf_life": 2})
    plan = run(scenario, "exact", "cost").front[0].plan
    later = build_scenario(next_horizon(scenario, plan, after=1, periods=3))
    assert (later.production.capacity[0] > 0).tolist() == [False, True, False]


@pytest.mark.parametrize("locked", [1, 2, 4])
def test_replanning_the_best_plan_finds_its_equal(locked):
    scenario, solution = solved()
    dearer = build_scenario(scenario.tables | {"demand": scenario.tables["demand"].assign(**{"5": "10"})})
    options = Options(method="exact", objectives=("cost",), iterations=20)
    (same,), (other,) = (replan(each, solution.plan, locked, options).front for each in (scenario, dearer))
    assert same.measures["cost"] == pytest.approx(solution.measures["cost"])
    assert evaluate(dearer, other.plan).feasible


def test_the_stress_test_pays_for_the_shifts():
    scenario, solution = solved()
    calm = stress_test(scenario, solution.plan, draws=2, noise=0, order="planned")
    assert calm.draws["cost"].tolist() == pytest.approx([solution.measures["cost"]] * 2)


def test_only_the_rules_in_use_are_offered_for_a_sweep():
    scenario, _ = solved()
    assert "max_hours" not in sweep_inputs(scenario)
    assert build_scenario(
        swept_tables(scenario, "case_size", 2, factor=True)
    ).products.case_size.tolist() == [10]
