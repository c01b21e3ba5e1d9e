"""The sweeps, on a method that picks the best of a known list of plans."""

import pytest

from solver.methods.exact.questions import Answer, sweep
from solver.methods.job.job import Infeasible, Job
from solver.methods.job.options import Options
from solver.plans.front.front import Solution
from solver.plans.plan import Plan
from tests.small_cases import run, shops

# (cost, trips). The plan with 6 trips lies above the line between its neighbours.
KNOWN = [(10, 9), (11, 8), (13, 7), (19, 6), (20, 5), (40, 1), (41, 2)]


def swept(kind, points, known=KNOWN):
    job = Job(shops([1]), Options(objectives=("cost", "trips"), sweep=kind, points=points, iterations=1))
    solutions = [
        Solution(Plan(), {"cost": cost, "trips": trips, "age": 0, "waste": 0}) for cost, trips in known
    ]

    def answer(question, effort):
        def losses(solution):
            return [solution.losses(list(stage)) @ list(stage.values()) for stage in question.stages]

        fitting = [s for s in solutions if all(s.measures[n] <= most for n, most in question.limits.items())]
        if best := min(fitting, key=losses, default=None):
            job.keep(best)
        return Answer(best, proven=True)

    assert sweep(job, answer, job.effort())
    return [solution.measures["trips"] for solution in job.archive.everything]


def test_equidistant_limits_are_evenly_spread():
    assert swept("equidistant", 3) == [9, 5, 1]


def test_exact_step_walks_down_from_the_best_plan():
    assert swept("exact-step", 4) == [9, 8, 7, 1]


@pytest.mark.parametrize("kind", ["equidistant", "exact-step"])
def test_limits_find_the_whole_front(kind):
    assert swept(kind, 20) == [9, 8, 7, 6, 5, 1]


def test_weighted_sums_miss_a_plan_in_a_dent():
    assert swept("weighted-sum", 40) == [9, 8, 7, 5, 1]


def test_a_proof_that_there_is_no_plan_ends_the_sweep():
    with pytest.raises(Infeasible):
        swept("equidistant", 5, known=[])


@pytest.mark.parametrize("kind", ["equidistant", "exact-step", "weighted-sum"])
def test_each_sweep_drives_a_real_method(kind):
    # Four periods take one to four setups, and the freshest plan with each has these mean ages.
    scenario = shops(
        [10] * 4, milk={"shelf_life": 4}, van={"cost_per_km": 0}, production=[{"setup_cost": 50}]
    )
    front = run(scenario, "relax-and-fix", "cost", "age", sweep=kind, points=6).front
    found = {(round(solution.measures["cost"]), round(solution.measures["age"], 4)) for solution in front}
    assert {(50, 1.5), (100, 0.5), (200, 0)} <= found <= {(50, 1.5), (100, 0.5), (150, 0.25), (200, 0)}


@pytest.mark.parametrize(("only_proofs", "asked"), [(True, 2), (False, 5)])
def test_a_sweep_for_proofs_ends_early_when_it_gets_none(only_proofs, asked):
    job = Job(shops([1]), Options(objectives=("cost", "trips"), points=5, iterations=1))

    def answer(question, effort):
        trips = question.limits.get("trips", 9 if "cost" in question.stages[0] else 1)
        job.keep(found := Solution(Plan(), {"cost": 10 - trips, "trips": trips, "age": 0, "waste": 0}))
        return Answer(found)

    assert not sweep(job, answer, job.effort(), only_proofs=only_proofs)
    assert job.rounds == asked
