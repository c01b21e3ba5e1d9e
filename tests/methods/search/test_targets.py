"""Where on the front the search works next."""

import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.targets import Targets
from solver.plans.front.front import Solution
from solver.plans.plan import Plan
from tests.small_cases import shops

LIMIT = 100_000  # seconds, so that the real clock plays no part


def targets(costs_by_age, done=0.1, rounds=10, end_share=0.5):
    job = Job(shops([10, 10, 10]), Options(objectives=("cost", "age"), time_limit=LIMIT, points=20))
    for age, cost in costs_by_age.items():
        job.keep(Solution(Plan(), {"cost": cost, "profit": -cost, "age": age, "waste": 0, "protection": 0}))
    job.deadline, job.rounds = job.deadline - done * LIMIT, rounds
    aiming, random = Targets(job), job.random()
    return [aiming.next(random, end_share) for _ in range(60)][3:]  # each end first has its sure turns


@pytest.mark.parametrize(
    ("plans", "done", "rounds", "fills"),
    [(10, 0.8, 60, True), (10, 0.4, 5, False), (10, 0.8, 6000, False), (20, 0.8, 60, False)],
)
def test_the_last_steps_go_to_the_gaps_only_if_those_need_them(plans, done, rounds, fills):
    chosen = targets({age: 100 - age for age in range(plans)}, done, rounds)
    assert {target.filling for target in chosen} == {fills}
    assert any(target.end for target in chosen) != fills


def test_a_gap_that_resists_is_tried_from_a_better_plan_beside_it():
    chosen = targets({0: 100, 1: 90, 2: 80, 9: 79.9, 10: 60}, end_share=0)
    pairs = [[plan.measures["age"] for plan in target.gap] for target in chosen if 2 < target.aim.limit < 9]
    assert pairs[0] == [9, 2] and [10, 2] in pairs
