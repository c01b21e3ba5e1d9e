"""On random networks, the evaluator bears out the exact model, and the search finds no cheaper plan."""

import random

import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.scenario.build import build_scenario
from tests.random_scenarios import DRIVERS_DAY, FEATURES, MORNINGS, PINS, WORKING_DAY
from tests.random_sites import KINDS, random_site_tables

_SLOW_TO_PROVE = ("direct", "two_crate_types", "weight_cost")
_FEATURES = [
    name for name in (*FEATURES, *WORKING_DAY, *MORNINGS, *DRIVERS_DAY) if name not in _SLOW_TO_PROVE
]


@pytest.fixture
def refused(monkeypatch):
    """Why the evaluator refused any plan of the whole network."""
    reasons, check = [], Job.check

    def checked(job, plan):
        if (solution := check(job, plan)) is None and job.scenario.plants:
            reasons.append(job.rejected[-1])
        return solution

    monkeypatch.setattr(Job, "check", checked)
    return reasons


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_model_the_search_and_the_evaluator_agree(seed, refused):
    features = random.Random(seed).sample(_FEATURES, 3) + [PINS[seed // 3]] * (seed % 3 == 0)
    scenario = build_scenario(random_site_tables(seed, KINDS[seed % len(KINDS)], features, retailers=2))
    exact, search = (
        solve(scenario, Options(objectives=("cost",), method=method, iterations=iterations))
        for method, iterations in (("exact", 40), ("search", 2))
    )
    assert (exact.status, search.status, refused) == ("optimal", "feasible", [])
    assert search.front[0].measures["cost"] >= exact.front[0].measures["cost"] - 1e-4
