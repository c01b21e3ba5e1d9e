"""A solve as a run, with its plans reported as they are found."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count

from solver.methods.job.options import Options, Progress, Result
from solver.methods.no_plan.obstacles import Obstacle
from solver.methods.no_plan.quick_checks import quick_checks
from solver.methods.solve import solve_iter
from solver.plans.front.front import Solution
from solver.scenario.scenario import Scenario
from solver.workspace.last_front import STARTS_FROM
from solver.workspace.work.news import Activity, Ending, News, Plans
from solver.workspace.work.order import Order

LEAST_SHARE_LEFT = 0.25  # of the time limit, for a run that is taken up again
STARVED = 0.8  # a solve that had less than this share of one core was held up by other work
MOST_STRETCH = 4.0  # of its time limit


def solve_news(order: Order, scenario: Scenario) -> Iterator[News]:
    numbers: dict[Solution, int] = {}
    unused, spent = count(), order.run.seconds
    for step in _steps(order, scenario):
        # A run that continues another keeps that front until the solver has taken it in.
        if list(step.front) != list(numbers) and (len(step.front) or not len(order.front)):
            new = {solution: next(unused) for solution in step.front if solution not in numbers}
            known = numbers | new
            numbers = {solution: known[solution] for solution in step.front}
            yield Plans(tuple(numbers.values()), {number: solution for solution, number in new.items()})
        if isinstance(step, Progress):
            before = order.run.fraction
            yield Activity(step.activity, before + (1 - before) * step.fraction, spent + step.seconds)
            continue
        yield Activity(step.message, 1.0, spent + step.seconds)
        obstacles: list[Obstacle] = []
        if not len(step.front) and order.run.kind in ("solve", "morning"):
            yield Activity("No plan was found. Looking for the reason.")
            obstacles = _obstacles(scenario)
        yield Ending("done", step.message, step.status, obstacles)


def _steps(order: Order, scenario: Scenario) -> Iterator[Progress | Result]:
    run, front = order.run, order.front
    limit = run.options.time_limit
    options = replace(run.options, time_limit=max(limit - run.seconds, LEAST_SHARE_LEFT * limit))
    if run.kind == "replan":
        from solver.decide.replanning.replan import replan_iter

        (plan,) = order.start
        return replan_iter(scenario, plan, run.request["locked"], options, front.solutions)
    if earlier := order.earlier:
        from solver.routine.morning import morning_iter

        return with_its_time(
            lambda granted: morning_iter(earlier, order.start[0], scenario, granted), options
        )
    between = None
    if run.kind == "between" and not run.request.get("lost_workers"):  # or the places have moved
        between = front[run.request["first"]], front[run.request["second"]]
    start = [*(solution.plan for solution in front), *order.start]
    covered = bool(len(front)) or STARTS_FROM not in run.request
    solve = partial(
        solve_iter, scenario, start=start, between=between, covers_start=covered, scheduler=order.scheduler
    )
    return with_its_time(solve, options)


def with_its_time(
    solve: Callable[[Options], Iterator[Progress | Result]], options: Options
) -> Iterator[Progress | Result]:
    """On a busy server, time can run out before there is a plan. The solve then starts again, with more."""
    before = _processor_seconds()
    for step in solve(options):
        share = (_processor_seconds() - before) / max(step.seconds, 1e-9)
        has_failed = isinstance(step, Result) and step.status == "no_plan" and options.iterations is None
        if has_failed and share < STARVED and step.seconds > options.time_limit / 2:
            longer = replace(options, time_limit=options.time_limit / max(share, 1 / MOST_STRETCH))
            yield from (replace(later, seconds=step.seconds + later.seconds) for later in solve(longer))
        else:
            yield step


def _processor_seconds() -> float:
    return sum(os.times()[:4])


def _obstacles(scenario: Scenario) -> list[Obstacle]:
    from solver.methods.no_plan.explanation import explain

    return quick_checks(scenario) or explain(scenario)
