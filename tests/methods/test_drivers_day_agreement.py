"""Pauses, breaks and mixed crates: the model, the search and the evaluator against each other."""

import numpy as np
import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.parameters import Parameters
from solver.methods.search.run import run
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from tests.methods.model.test_agreement import feasible_cases, optimum, searched, some
from tests.methods.model.test_working_day_agreement import every_plan, one_day
from tests.random_scenarios import DRIVERS_DAY, FEATURES, WORKING_DAY


def features(seed):
    own = some(DRIVERS_DAY, seed + 555, 0.6) or ["breaks"]
    others = some(FEATURES, seed, 0.12) + some(WORKING_DAY, -seed - 1, 0.15)
    timed = some(("hourly_cost", "several_trips", "unloading_time"), seed + 77, 0.4)
    return own + others + timed + ["several_products"] * ("mixed_crates" in own)


@pytest.mark.slow
def test_the_evaluator_agrees_with_the_model_and_the_search_comes_close():
    cases, gaps = feasible_cases(range(5), features, {"profit": 1}, periods=2), []
    for scenario, plan, best in cases:
        evaluation = evaluate(scenario, plan)
        assert evaluation.broken == ()
        assert evaluation.measures["profit"] == pytest.approx(best["profit"], abs=1e-4)
        gaps.append((best["profit"] - searched(scenario, "profit", 12)["profit"]) / best["cost"])
        if scenario.settings.transport == "routes":  # and as it goes about many products
            job = Job(scenario, Options(objectives=("profit",), iterations=6))
            run(job, Parameters(few_needs=0, most_modelled_needs=0))
            assert len(job.archive.everything) and not job.rejected
    assert set().union(*(scenario.rules for scenario, _, _ in cases)) >= {
        "pause_from",
        "break_minutes",
        "mixed",
    }
    assert min(gaps) >= -1e-6 and np.mean(gaps) <= 0.01


def resting_day(seed):
    tables = dict(one_day(seed).tables)
    shops = tables["retailers"].head(3)
    hour = shops["opens"].str[:2]
    tables["retailers"] = shops.assign(pause_from=hour + ":15", pause_to=hour + ":55")
    tables["demand"] = tables["demand"].head(3)
    tables["vehicles"] = tables["vehicles"].assign(
        break_after_hours=str(1 + seed % 3 / 4), break_minutes="15"
    )
    return build_scenario(tables)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_cheapest_day_with_breaks_is_that_found_by_trying_all(seed):
    scenario = resting_day(seed)
    tried = (evaluate(scenario, with_best_departures(scenario, plan)) for plan in every_plan(scenario))
    cheapest = min(each.measures["cost"] for each in tried if each.feasible)
    assert optimum(scenario, {"cost": 1})[1]["cost"] == pytest.approx(cheapest, abs=1e-4)
