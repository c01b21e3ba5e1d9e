"""Takes the plans of an earlier solve into a job, fitted to its scenario."""

from collections.abc import Sequence
from importlib import import_module

from solver.methods.fitting.fit import fit_plan
from solver.methods.job.job import Job
from solver.plans.front.front import Solution
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

_MOST_TIME = 0.6  # the share of the time limit that may go to plans which the front need not cover


def take_in(job: Job, scenario: Scenario, plans: Sequence[Plan], *, covered: bool) -> None:
    """Unless all must be `covered`, the ends go first and then ever closer plans, while time lasts."""
    places = list(range(len(plans)))
    if not covered:
        places.sort(key=lambda place: (0 < place < len(plans) - 1, -(place & -place)))
    waiting = iter(places)

    def work(_: int) -> None:
        for place in waiting:
            if not covered and job.fraction > _MOST_TIME:
                return
            if (solution := _offered(job, scenario, plans[place])) and covered:
                job.archive.protect(solution)

    job.in_lanes(work)


def _offered(job: Job, scenario: Scenario, plan: Plan) -> Solution | None:
    if not is_weekly(job.objectives):
        return job.offer(plan) or job.offer(fit_plan(scenario, plan))
    fitting = import_module("solver.methods.week.coming.fitting")  # numba takes a while to import
    return job.offer(fitting.fit_week(scenario, plan)) if plan.week else None
