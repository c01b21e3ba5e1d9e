"""What a run reports as it goes, and writing that to its workspace."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver.inputs.schema.types import Tables
from solver.methods.job.options import Result
from solver.methods.no_plan.obstacles import Obstacle
from solver.plans.front.front import Front, Solution
from solver.workspace.contents import Workspace
from solver.workspace.records import Outcome, Run, Status


@dataclass(frozen=True)
class Activity:
    message: str
    fraction: float | None = None  # None leaves it as it was
    seconds: float | None = None


@dataclass(frozen=True)
class Plans:
    """The front has changed. Each plan is sent once, and then goes by its number."""

    numbers: tuple[int, ...]
    new: Mapping[int, Solution]


@dataclass(frozen=True)
class BacktestNews:
    """A backtest's, so far."""

    plain: Mapping[str, Any]


@dataclass(frozen=True)
class SweepNews:
    """One value of a sweep has been solved."""

    name: str
    value: float
    tables: Tables
    result: Result


@dataclass(frozen=True)
class Ending:
    status: Status
    message: str
    outcome: Outcome = ""
    obstacles: Sequence[Obstacle] = ()


News = Activity | Plans | BacktestNews | SweepNews | Ending


class Recorder:
    def __init__(self, workspace: Workspace, run: Run) -> None:
        self._workspace, self._run = workspace, run
        self._front: dict[int, Solution] = {}
        self._stored: dict[Solution, int] = {}

    def write(self, news: News) -> None:
        workspace, run = self._workspace, self._run
        match news:
            case Activity(message, fraction, seconds):
                workspace.report(run.id, message, fraction, seconds)
            case Plans(numbers, new):
                known = {**self._front, **new}
                self._front = {number: known[number] for number in numbers}
                front = Front(run.options.objectives, tuple(self._front.values()))
                self._stored = workspace.save_front(run.id, front, self._stored)
            case BacktestNews(plain):
                workspace.note(run.id, findings=plain)
            case SweepNews(name, value, tables, result):
                workspace.add_run(
                    name,
                    tables,
                    run.options,
                    request={"value": value},
                    front=result.front.solutions,
                    parent=run.id,
                    ending=(result.status, result.message),
                )
            case Ending(status, message, outcome, obstacles):
                workspace.finish(run.id, status, message, outcome, obstacles)
