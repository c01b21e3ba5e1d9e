"""A step is one site's solve, from some plans and for a short time. It may be sent to another computer."""

from collections.abc import Callable
from typing import NamedTuple

from solver.methods.dispatch import run_method
from solver.methods.earlier_plans import take_in
from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.options import Options
from solver.methods.job.stages import end_with
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.registry import find_method
from solver.plans.front.front import Solution
from solver.plans.measures import EXPECTED, WEEKLY
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


class SiteStep(NamedTuple):
    scenario: Scenario
    options: Options
    start: list[Plan]
    keeps_orders: bool
    hurried: bool = False  # whether it ends at its first plan
    between: bool = False  # whether plans are wanted only between the two that it starts from


class SiteFront(NamedTuple):
    solutions: tuple[Solution, ...]
    notes: list[str]
    failure: str = ""  # why there is no plan, if that is known


class _SiteJob(Job):
    def __init__(
        self, step: SiteStep, whole: Job | None, on_gain: Callable[[Solution], object] | None
    ) -> None:
        super().__init__(step.scenario, step.options)
        self.keeps_orders, self._hurried, self._on_gain = step.keeps_orders, step.hurried, on_gain
        self.trims = not find_method(step.options).baseline and {*EXPECTED, *WEEKLY}.isdisjoint(
            self.objectives
        )
        if whole is not None:
            end_with(self, whole)

    def keep(self, solution: Solution) -> bool:
        if (kept := super().keep(solution)) and self._hurried:
            self.cancel()
        if kept and self._on_gain and solution in self.archive.front(self.options.points):
            self._on_gain(solution)
        return kept


def solve_site(
    step: SiteStep,
    lanes: int = 1,
    whole: Job | None = None,
    on_gain: Callable[[Solution], object] | None = None,
) -> SiteFront:
    """It ends when the `whole` is cancelled. Each plan that reaches its front goes to `on_gain`."""
    job, notes, failure = _SiteJob(step, whole, on_gain), list[str](), ""
    job.lanes = lanes if job.timed else 1
    take_in(job, step.scenario, step.start, covered=True)
    if step.between and len(known := job.archive.everything) == 2:
        job.between = known[0], known[1]
    if not len(job.archive.everything) and (obstacles := quick_checks(step.scenario)):
        return SiteFront((), notes, obstacles[0].message)
    try:
        if not job.over:
            run_method(job, find_method(step.options), notes)
    except (Infeasible, NoPlan) as reason:
        failure = str(reason)
    if job.archive.stand_in and not len(job.archive.everything):
        job.offer(job.archive.stand_in.plan)
    return SiteFront(job.archive.front(step.options.points).solutions, notes, failure)
