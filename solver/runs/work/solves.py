"""A solve as a run, with its plans reported as they are found."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from solver.front.front import Solution
from solver.job.options import Progress, Result
from solver.methods.solve import solve_iter
from solver.no_plan.quick_checks import Obstacle, quick_checks
from solver.runs.work.news import Activity, Ending, News, Plans
from solver.runs.work.order import Order
from solver.scenario.scenario import Scenario

LEAST_SHARE_LEFT = 0.25  # of the time limit, for a run that is taken up again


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
        if not len(step.front) and order.run.kind == "solve":
            yield Activity("No plan was found. Looking for the reason.")
            obstacles = _obstacles(scenario)
        yield Ending("done", step.message, step.status, obstacles)


def _steps(order: Order, scenario: Scenario) -> Iterator[Progress | Result]:
    run, front = order.run, order.front
    limit = run.options.time_limit
    options = replace(run.options, time_limit=max(limit - run.seconds, LEAST_SHARE_LEFT * limit))
    if run.kind == "replan":
        from solver.whatif.replan import replan_iter

        (plan,) = order.start
        return replan_iter(scenario, plan, run.request["locked"], options, front.solutions)
    between = None
    if run.kind == "between" and not run.request.get("lost_workers"):  # or the places have moved
        between = front[run.request["first"]], front[run.request["second"]]
    return solve_iter(scenario, options, start=[solution.plan for solution in front], between=between)


def _obstacles(scenario: Scenario) -> list[Obstacle]:
    from solver.no_plan.explanation import explain

    return quick_checks(scenario) or explain(scenario)
