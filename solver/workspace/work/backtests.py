"""A backtest as a run. Its findings so far are kept in its request."""

import time
from collections.abc import Iterator
from datetime import date

from solver.routine.backtest import backtest_iter
from solver.routine.findings import Backtest
from solver.scenario.scenario import Scenario
from solver.workspace.records import Run
from solver.workspace.work.news import Activity, BacktestNews, Ending, News


def backtest_news(run: Run, scenario: Scenario) -> Iterator[News]:
    """The request holds `first`, `days` and `availability`. After a lost worker it begins again."""
    first, days, started = date.fromisoformat(run.request["first"]), run.request["days"], time.monotonic()
    earlier = findings_of(run)
    yield Activity("Forecasting each week from the sales before it.", 0.0)
    for found in backtest_iter(scenario, first, days, run.options, availability=run.request["availability"]):
        if earlier is None or found.done >= earlier.done:
            yield BacktestNews(found.as_plain())
        yield Activity(f"{found.done} of {days} days done.", found.done / days, time.monotonic() - started)
    yield Ending("done", f"All {days} days are done.")


def findings_of(run: Run) -> Backtest | None:
    return Backtest.of_plain(run.request["findings"]) if "findings" in run.request else None
