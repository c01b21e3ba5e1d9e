"""A plan to look at while the search compiles, by practices that need no compiled code."""

from collections.abc import Iterator
from contextlib import suppress

from solver.methods.job.job import Job, NoPlan
from solver.methods.job.options import Options
from solver.methods.practices import by_rule, modelled
from solver.methods.practices.baselines import is_small
from solver.plans.front.front import Solution
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

_BRIEF = Options(objectives=("cost",), time_limit=1.5)  # a business that needs longer waits for the search


def practice_plans(scenario: Scenario) -> Iterator[Plan]:
    for practice in (by_rule.sequential, by_rule.daily, *[modelled.sequential] * is_small(scenario)):
        job = Job(scenario.certain, _BRIEF)
        with suppress(NoPlan):
            practice(job)
        yield from (found.plan for found in job.archive.everything)


def plan_to_show(job: Job) -> Solution | None:
    return next(filter(None, map(job.check, practice_plans(job.scenario))), None)
