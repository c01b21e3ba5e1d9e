"""The model, the search and the evaluator against each other, under pins with the other rules."""

import numpy as np
import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.parameters import Parameters
from solver.methods.search.run import run
from solver.plans.evaluator.evaluate import evaluate
from tests.methods.model.test_agreement import feasible_cases, some
from tests.random_scenarios import FEATURES, MORNINGS, PINS, WORKING_DAY


def mixed(seed):
    others = some(FEATURES, seed, 0.12) + some((*WORKING_DAY, *MORNINGS), -seed - 1, 0.08)
    return others + some(PINS, seed + 999, 0.5)


@pytest.fixture(scope="module")
def cases():
    return list(feasible_cases(range(6), mixed, {"profit": 1, "service": 1e-3}, retailers=2))


@pytest.mark.slow
def test_the_model_agrees_with_the_evaluator(cases):
    assert set().union(*(scenario.rules for scenario, _, _ in cases)) >= {"pins", "must_visit"}
    for scenario, plan, measures in cases:
        found = evaluate(scenario, plan)
        assert found.broken == ()
        assert {name: found.measures[name] for name in measures} == pytest.approx(measures, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [Parameters(), Parameters(few_needs=0, most_modelled_needs=0)])
def test_the_search_never_beats_the_optimum_and_comes_close(cases, parameters):
    gaps = []
    for scenario, _, best in cases:
        if scenario.settings.transport == "routes":
            job = Job(scenario, Options(objectives=("profit",), iterations=8))
            run(job, parameters)
            gaps.append((best["profit"] - job.archive.everything[0].measures["profit"]) / best["cost"])
    assert min(gaps) >= -1e-6
    assert np.mean(gaps) <= 0.05
