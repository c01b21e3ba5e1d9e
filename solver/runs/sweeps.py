"""A sweep as a run: each value's front is a run of its own beneath it."""

import time
from contextlib import closing

from solver.job.options import Result
from solver.runs.records import Run
from solver.runs.workspace import Workspace
from solver.scenario.scenario import Scenario
from solver.whatif.sweep import SweepPoint, sweep_iter, swept_tables


def carry_out_sweep(workspace: Workspace, run: Run, scenario: Scenario) -> None:
    """The request holds `input`, `values`, and optionally `factor` and `scheduler`."""
    name, values, factor = run.request["input"], run.request["values"], run.request.get("factor", False)
    total, started = len(set(values)), time.monotonic()
    workspace.report(run.id, f"0 of {total} values solved.")
    points = sweep_iter(
        scenario, name, values, run.options, factor=factor, scheduler=run.request.get("scheduler")
    )
    with closing(points):
        for done, point in enumerate(points, 1):
            workspace.add_run(
                f"{run.name}: {'× ' * factor}{point.value:g}",
                swept_tables(scenario, name, point.value, factor),
                run.options,
                request={"value": point.value},
                front=point.result.front.solutions,
                parent=run.id,
                ending=(point.result.status, point.result.message),
            )
            workspace.report(
                run.id, f"{done} of {total} values solved.", done / total, time.monotonic() - started
            )
    workspace.finish(run.id, "done", f"All {total} values are solved.")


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
