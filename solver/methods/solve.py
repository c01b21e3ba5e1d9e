"""Runs a method against the clock and reports on it."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.dispatch import check_sites, run_method
from solver.methods.earlier_plans import take_in
from solver.methods.expected_measures import mark_unknown, set_time_aside, with_expected
from solver.methods.firm_orders import OrdersFirst, unmet_in
from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.options import Options, Progress, Result
from solver.methods.messages import describe, describe_missed_floor
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.objectives import with_objectives
from solver.methods.registry import Method, find_method
from solver.plans.front.front import Front, Solution
from solver.plans.measures import EXPECTED, WEEKLY
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import why_no_week

_DEFAULTS = Options()
_REPORT_SECONDS = 0.2
_GRACE_SECONDS = 0.5  # for a method to hand in what it was finishing at the deadline


def _check_distances(job: Job) -> None:
    """Direct trips may come without distances, but then none can be an objective."""
    scenario = job.scenario
    unknown = np.flatnonzero(np.isnan(scenario.km[: scenario.n_plants]).all(axis=0))
    if "distance" in job.objectives and len(unknown):
        message = (
            f"Distance is an objective, but the distance to {scenario.sites.ids[unknown[-1]]} is unknown."
        )
        raise InputError(Problem(message, "Add coordinates or distances, or choose another objective."))


def _check_week(job: Job, method: Method) -> None:
    if problem := why_no_week(job.scenario):
        raise InputError(problem)
    if not method.plans_for_spread:
        message = f"The method “{method.label}” does not plan standing weeks."
        raise InputError(Problem(message, "Use the automatic one, or choose objectives that are not weekly."))
    if "changes" in job.objectives and not job.scenario.rounds:
        message = "Changes are an objective, but there are no rounds to count them from."
        raise InputError(Problem(message, "Add the rounds table, or choose another objective."))


def _result(job: Job, failure: BaseException | None) -> Result:
    front, seconds = job.archive.front(job.options.points), time.monotonic() - job.started
    if failure is not None and not isinstance(failure, Infeasible | NoPlan):
        raise failure
    job.proven &= all(solution.gap == 0 for solution in front)  # a plan to start from has no proof
    if len(front):
        return Result(front, "optimal" if job.proven else "feasible", describe(job, front), seconds)
    if job.floor.asked and (job.floor.judged or isinstance(failure, Infeasible)):
        proven = isinstance(failure, Infeasible)
        reason = f"{describe_missed_floor(job, proven)} {failure or ''}".strip()
        return Result(front, "infeasible" if proven else "no_plan", reason, seconds)
    if isinstance(failure, NoPlan):
        return Result(front, "no_plan", str(failure), seconds)
    if failure is not None:
        return Result(front, "infeasible", f"No plan can meet all the limits. {failure}".strip(), seconds)
    if job.over:
        reason = "The time limit ended before a plan was found. One may still exist: allow more time."
    else:
        reason = "This method found no plan. One may still exist: try another method, or more iterations."
    return Result(front, "no_plan", reason, seconds)


def solve_iter(
    scenario: Scenario,
    options: Options = _DEFAULTS,
    *,
    start: Sequence[Plan] = (),
    between: tuple[Solution, Solution] | None = None,
    covers_start: bool = True,
    scheduler: str | None = None,
) -> Iterator[Progress | Result]:
    """Yields the progress a few times a second, and the result last. Closing the iterator stops the solve.

    The front is never worse than the plans in `start`, once they are fitted to the scenario. Without
    `covers_start` they only give the search a head start, and `points` holds however many they are. With
    `between`, the time goes to plans whose objectives lie between those of the two solutions. Several
    sites are also solved on the idle workers of the Dask cluster whose `scheduler` address is given.
    """
    options = with_objectives(scenario, options)
    objectives, notes = options.objectives, list[str]()
    expected, weekly = (not set(names).isdisjoint(objectives) for names in (EXPECTED, WEEKLY))
    draws_later = scenario.has_spread and not (expected or weekly)
    method, job = find_method(options), Job(scenario.certain if draws_later else scenario, options)
    if draws_later:
        set_time_aside(job)
    _check_distances(job)
    check_sites(job, method)
    job.between, job.trims = between, not (method.baseline or expected or weekly or scenario.plants)
    if weekly:
        _check_week(job, method)
    elif scenario.rounds:
        notes.append("The rounds table is not used, since no objective is weekly.")
    job.keeps_orders &= not method.baseline  # a practice meets what it can
    take_in(job, scenario, start, covered=covers_start)
    if weekly and not all(plan.week for plan in start):
        notes.append("Plans that are not standing weeks were not started from.")
    failures: list[BaseException] = []

    orders = OrdersFirst(job)

    def check_and_run() -> None:
        if obstacles := quick_checks(job.scenario):
            raise Infeasible(obstacles[0].message)
        run_method(job, method, notes, scheduler)

    def work() -> None:
        try:
            if job.keeps_orders and scenario.uses("firm_orders"):
                orders.run(check_and_run)
            else:
                check_and_run()
        except BaseException as failure:
            failures.append(failure)

    # The method has its own thread so that the deadline holds even when a solver overruns.
    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        while worker.is_alive() and not job.over:
            front, seconds = job.archive.front(options.points), time.monotonic() - job.started
            if job.archive.stand_in and not len(front):
                front = Front(objectives, (job.archive.stand_in,))
            front = orders.restored(front)
            yield Progress(mark_unknown(front) if draws_later else front, seconds, job.fraction, job.activity)
            worker.join(min(_REPORT_SECONDS, max(job.deadline - time.monotonic(), 0)))
        worker.join(_GRACE_SECONDS if job.timed else None)
        if job.archive.stand_in and not len(job.archive.everything):
            job.offer(job.archive.stand_in.plan)
        result = _result(job, failures[0] if failures else None)
        front = orders.restored(result.front)
        notes += filter(None, [unmet_in(scenario, front)])
        result = replace(result, front=front, message=" ".join([result.message, *notes]))
        yield replace(result, front=with_expected(scenario, result.front)) if draws_later else result
    finally:
        job.cancel()


def solve(
    scenario: Scenario,
    options: Options = _DEFAULTS,
    *,
    start: Sequence[Plan] = (),
    between: tuple[Solution, Solution] | None = None,
    covers_start: bool = True,
    scheduler: str | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The front for the scenario. See `solve_iter` for the arguments other than `on_progress`."""
    for update in solve_iter(
        scenario, options, start=start, between=between, covers_start=covers_start, scheduler=scheduler
    ):
        if isinstance(update, Result):
            return update
        if on_progress is not None:
            on_progress(update)
    raise AssertionError("solve_iter ends with a result")
