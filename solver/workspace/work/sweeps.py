"""A sweep as a run: each value's front is a run of its own beneath it."""

import time
from collections.abc import Iterator
from contextlib import closing

from solver.decide.whatif.levers import swept_tables
from solver.decide.whatif.sweep import SweepPoint, sweep_iter
from solver.methods.job.options import Result
from solver.scenario.scenario import Scenario
from solver.workspace.contents import Workspace
from solver.workspace.work.news import Activity, Ending, News, SweepNews
from solver.workspace.work.order import Order


def sweep_news(order: Order, scenario: Scenario) -> Iterator[News]:
    """The request holds `input`, `values`, and optionally `factor` and `scheduler`."""
    run, started = order.run, time.monotonic() - order.run.seconds
    name, factor = run.request["input"], run.request.get("factor", False)
    left = [value for value in dict.fromkeys(run.request["values"]) if value not in order.swept]
    total = len(order.swept) + len(left)
    yield Activity(f"{len(order.swept)} of {total} values solved.")
    if left or not total:  # an empty list is refused there
        scheduler = run.request.get("scheduler")
        with closing(
            sweep_iter(scenario, name, left, run.options, factor=factor, scheduler=scheduler)
        ) as points:
            for done, point in enumerate(points, len(order.swept) + 1):
                title = f"{run.name}: {'× ' * factor}{point.value:g}"
                yield SweepNews(
                    title, point.value, swept_tables(scenario, name, point.value, factor), point.result
                )
                yield Activity(f"{done} of {total} values solved.", done / total, time.monotonic() - started)
    yield Ending("done", f"All {total} values are solved.")


def sweep_points(workspace: Workspace, run: int) -> list[SweepPoint]:
    """What a sweep has found so far, in rising order of the value."""
    steps = sorted(workspace.children(run), key=lambda step: step.request["value"])
    return [
        SweepPoint(
            step.request["value"],
            Result(workspace.front(step.id), step.outcome or "no_plan", step.message, step.seconds),
        )
        for step in steps
    ]
