"""Proofs and leanness over random features, with costs and quantities from 0.001 to a billion."""

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.plans.front.floor import exceeded
from tests.faults.dropping import needless_parts
from tests.small_cases import run
from tests.uneven_scenarios import uneven_scenario

pytestmark = pytest.mark.usefixtures("plain_branching")

RIVALS = ("search", "relax-and-fix", "kernel-search", "two-phase", "daily")
TRADES = (("profit", "age"), ("cost", "co2"), ("trips", "service"), ("cost", "protection"))


def front_by(scenario, method, objectives):
    try:
        return run(scenario, method, *objectives, iterations=2, points=2).front
    except InputError:  # outside the method's reach
        return ()


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(2))
def test_no_plan_beats_a_proof_and_none_has_a_needless_stop(batch):
    proofs = 0
    for seed in range(8 * batch, 8 * batch + 8):
        scenario = uneven_scenario(seed, periods=2)
        objectives = TRADES[seed // 2 % len(TRADES)] if seed % 2 else ("profit",)
        exact = run(scenario, "exact", *objectives, points=2)
        rivals = {method: front_by(scenario, method, objectives) for method in RIVALS}
        assert exact.status != "infeasible" or not any(map(len, rivals.values())), seed
        job = Job(scenario, Options(objectives=objectives))
        for solution in exact.front:
            job.keep(solution)
        for proven in (solution for solution in exact.front if solution.gap == 0):
            proofs += 1
            best = proven.losses(objectives)
            for rival in (solution for front in rivals.values() for solution in front):
                ahead = best - rival.losses(objectives)
                beats = (ahead >= 0).all() and (ahead > 1e-4 + 1e-7 * np.abs(best)).any()
                assert not beats or exceeded(rival, job.floor.limits), seed
        del rivals["daily"]  # a practice is shown as it is
        for solution in (solution for front in (exact.front, *rivals.values()) for solution in front):
            assert not list(needless_parts(scenario, solution, objectives)), seed
    assert proofs >= 6
