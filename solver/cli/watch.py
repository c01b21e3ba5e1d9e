"""Following a solve: the command's time limit, the progress bar, and Ctrl+C."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import typer

from solver.cli.output import NO_PLAN, console, warn

if TYPE_CHECKING:
    import rich.progress

    from solver.methods.job.options import Options, Progress, Result
    from solver.scenario.scenario import Scenario

FIRST_PLAN = "First plan after"
SHORTEST_SOLVE = 0.5

# Exporting one plan takes a fixed time, and more for each retailer, product and period.
EXPORT_SECONDS, EXPORT_SECONDS_PER_CELL = 0.02, 0.9e-6
WEEK_EXPORT = 2.5  # times as long: a week has levels too, and its days are followed through draws of demand


def _process_start() -> float:
    # Start-up is all computing. The system's start time would mislead, as a shell may hand over its process.
    return time.monotonic() - min(time.process_time(), 1.0)


@dataclass(frozen=True)
class Clock:
    """Wall time since the process started. Make it first, before the slow imports."""

    started: float = field(default_factory=_process_start)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def fit(self, options: "Options", scenario: "Scenario", exporting: bool) -> "Options":
        """The options, with the time that is left once reading and exporting have had theirs."""
        from solver.plans.objectives import is_weekly

        plans = options.points if len(options.objectives) > 1 else 1
        export = exporting * plans * (EXPORT_SECONDS + EXPORT_SECONDS_PER_CELL * scenario.demand.size)
        export *= WEEK_EXPORT if is_weekly(options.objectives) else 1
        left = options.time_limit - self.seconds - min(export, options.time_limit / 4)
        return replace(options, time_limit=max(left, min(SHORTEST_SOLVE, options.time_limit)))


def follow(events: "Iterator[Progress | Result]", clock: Clock) -> "Result":
    """Show a solve's progress until it ends. Ctrl+C ends it early, with the plans found so far."""
    from solver.methods.job.options import Result
    from solver.plans.wording import counted

    had_plan, activity = False, ""
    with _interruptions() as interruptions, progress_bar() as bar:
        task = bar.add_task("Starting", total=1, found="")
        for event in events:
            found = counted(len(event.front), "plan")
            if len(event.front) and not had_plan:
                had_plan = True
                bar.console.print(f"{FIRST_PLAN} {clock.seconds:.1f} s.")
            if isinstance(event, Result):
                return event
            if interruptions and had_plan:
                return Result(event.front, "feasible", f"Stopped early, with {found}.", event.seconds)
            if interruptions:
                bar.console.print("Stopped before any plan was found.")
                raise typer.Exit(NO_PLAN)
            if bar.disable and not had_plan and event.activity != activity:
                warn(activity := event.activity)
            bar.update(task, completed=event.fraction, description=event.activity, found=found)
    raise RuntimeError("The solve ended without a result.")


def progress_bar() -> "rich.progress.Progress":
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    screen = console(stderr=True)
    texts = (TextColumn(text, markup=False) for text in ("{task.fields[found]}", "{task.description}"))
    columns = (BarColumn(24), TimeElapsedColumn(), *texts)
    return Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal)


@contextmanager
def _interruptions() -> Iterator[list[int]]:
    """Note the first Ctrl+C or request to terminate, so that it cannot strike halfway through a step."""
    received: list[int] = []

    def restore() -> None:
        for number, handler in earlier.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        received.append(number)
        restore()

    earlier = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield received
    finally:
        restore()
