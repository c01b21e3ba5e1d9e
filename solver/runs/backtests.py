"""A backtest as a run. Its findings so far are kept in its request."""

import time
from datetime import date

from solver.routine.backtest import backtest_iter
from solver.routine.findings import Backtest
from solver.runs.records import Run
from solver.runs.workspace import Workspace
from solver.scenario.scenario import Scenario


def carry_out_backtest(workspace: Workspace, run: Run, scenario: Scenario) -> None:
    """The request holds `first`, `days` and `availability`."""
    first, days, started = date.fromisoformat(run.request["first"]), run.request["days"], time.monotonic()
    workspace.report(run.id, "Forecasting each week from the sales before it.")
    for found in backtest_iter(scenario, first, days, run.options, availability=run.request["availability"]):
        workspace.note(run.id, findings=found.as_plain())
        workspace.report(
            run.id, f"{found.done} of {days} days done.", found.done / days, time.monotonic() - started
        )
    workspace.finish(run.id, "done", f"All {days} days are done.")


def findings_of(run: Run) -> Backtest | None:
    return Backtest.of_plain(run.request["findings"]) if "findings" in run.request else None
