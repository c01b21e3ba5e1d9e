import pytest

from solver.front.archive import Archive
from solver.front.front import Solution
from solver.plan.plan import Plan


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
