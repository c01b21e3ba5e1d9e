"""How a search with many products shares out its time."""

import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.timetable import Timetable
from tests.small_cases import shops

LIMIT = 100_000  # seconds, so that the real clock plays no part


def deep_steps(step_share, done):
    """The share of the limit that each gets, of those that two lanes would be given at that moment."""
    job = Job(shops([10]), Options(objectives=("cost", "age"), time_limit=LIMIT, points=20))
    job.lanes, job.deadline, timetable = 2, job.deadline - done * LIMIT, Timetable(job)
    timetable.note(step_share * LIMIT)
    return [timetable.deep_seconds / LIMIT for _ in range(2) if timetable.book_deep_step()]


def test_with_ample_time_the_front_is_sketched_first_and_filled_last():
    assert deep_steps(0.001, done=0.05) == []
    assert deep_steps(0.001, done=0.3) == pytest.approx([0.1, 0.1], abs=0.005)
    assert len(deep_steps(0.001, done=0.95)) == 1  # the first is always due


def test_with_little_time_each_lane_anneals_once_and_leaves_enough_for_the_plans():
    first, second = deep_steps(0.06, done=0.05)
    assert first == pytest.approx(second, abs=0.005) and first > 0.3
    assert (1 - 0.05 - first - 0.06) * 2 / 0.06 > 16


def test_where_not_even_the_plans_fit_only_the_first_deep_step_is_made():
    assert deep_steps(0.2, done=0.2) == pytest.approx([0.2])
