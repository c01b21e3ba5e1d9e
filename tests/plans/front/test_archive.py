from itertools import combinations

import moocore
import numpy as np
import pytest

from solver.plans.front.archive import Archive
from solver.plans.front.front import Solution
from solver.plans.front.thinning import step_shares
from solver.plans.plan import Plan, rows


def solution(cost, waste, age=0.0, gap=None):
    return Solution(Plan(), {"cost": cost, "waste": waste, "age": age}, gap)


def filled(*solutions):
    archive = Archive(("cost", "waste"))
    for each in solutions:
        archive.add(each)
    return archive


def test_keeps_only_what_nothing_beats_in_order_of_the_first_objective():
    archive = filled(solution(3, 1), solution(2, 5), solution(4, 1), solution(1, 4))
    assert archive.everything.losses().tolist() == [[1, 4], [3, 1]]


def test_noise_is_no_trade_off():
    assert len(filled(solution(100, 5), solution(100 + 1e-8, 5 - 1e-8)).everything) == 1


@pytest.mark.parametrize("better", [solution(1, 1, age=0.5), solution(1, 1, age=1, gap=0.0)])
def test_ties_go_to_the_lower_age_and_then_to_the_proof(better):
    worse = solution(1, 1, age=1)
    assert filled(worse, better).everything[0] is better
    assert filled(better, worse).everything[0] is better


def test_thinning_keeps_the_ends_and_the_knee():
    archive = filled(solution(0, 10), solution(0.5, 9.9), solution(2, 2), solution(9.9, 0.5), solution(10, 0))
    assert archive.front(3).losses().tolist() == [[0, 10], [2, 2], [10, 0]]
    assert archive.front(1).losses().tolist() == [[0, 10]]


def test_a_protected_plan_stays_covered():
    old = solution(0.5, 9.9)
    archive = filled(solution(0, 10), old, solution(2, 2), solution(10, 0), solution(0.4, 9.9))
    archive.protect(old)
    assert archive.front(3).losses().tolist() == [[0, 10], [0.4, 9.9], [10, 0]]


def curve(costs, bend):
    return filled(*(solution(cost, (1 - cost ** (1 / bend)) ** bend) for cost in costs))


@pytest.mark.parametrize("bend", [0.3, 1, 3, 8])
@pytest.mark.parametrize("points", [12, 20, 50])
def test_a_thinned_front_has_no_long_step(bend, points):
    archive = curve(np.sin(np.linspace(0, np.pi / 2, 150)) ** (2 * bend), bend)
    losses = archive.front(points).losses()
    assert len(losses) == points
    assert step_shares(losses).max() <= 0.12


def test_a_gap_without_plans_is_not_made_wider():
    losses = curve([*np.linspace(0, 0.3, 40), *np.linspace(0.7, 1, 40)], 1).front(10).losses()
    assert np.sort(step_shares(losses))[-1] == pytest.approx(0.4)
    assert np.sort(step_shares(losses))[-2] <= 0.12


def test_thinning_loses_the_least_hypervolume():
    archive = curve([0, 1, *np.random.default_rng(1).random(12)], 2)
    first, *inner, last = archive.everything.losses()
    best = max(moocore.hypervolume([first, *some, last], ref=[1.1, 1.1]) for some in combinations(inner, 3))
    assert moocore.hypervolume(archive.front(5).losses(), ref=[1.1, 1.1]) == pytest.approx(best)


@pytest.mark.parametrize(("megabytes", "most"), [(4, 75), (60, 20)])
def test_large_plans_are_kept_in_small_numbers_but_never_fewer_than_asked_for(megabytes, most):
    row = rows("sales", quantity=1.0)
    plan = Plan(sales=np.broadcast_to(row, megabytes * 10**6 // row.nbytes))
    archive = Archive(("cost", "waste"), points=20)
    for cost in np.random.default_rng(0).permutation(120):
        archive.add(Solution(plan, {"cost": cost, "waste": 120 - cost, "age": 0}))
    assert 20 <= len(archive.everything) <= most
    assert archive.front(20).losses()[[0, -1], 0].tolist() == [0, 119]
