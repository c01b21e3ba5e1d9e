"""A job within a job: another scenario or other objectives, on part of the budget."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from solver.methods.job.job import Job
from solver.plans.front.front import Solution
from solver.plans.measures import EXPECTED
from solver.scenario.scenario import Scenario


def plain_objectives(objectives: tuple[str, ...]) -> tuple[str, ...]:
    """What the objectives come to if demand is as planned."""
    return tuple(dict.fromkeys(EXPECTED.get(name, name) for name in objectives))


class _Cancelled(threading.Event):
    """A stage that fails cancels its own lanes, and the whole goes on."""

    def __init__(self, whole: threading.Event) -> None:
        super().__init__()
        self._whole = whole

    def is_set(self) -> bool:
        return super().is_set() or self._whole.is_set()


def end_with(job: Job, whole: Job) -> None:
    job._cancelled = _Cancelled(whole._cancelled)


class Stage(Job):
    """It ends when the whole does. Each plan that reaches its front goes to `on_gain`."""

    def __init__(
        self,
        whole: Job,
        scenario: Scenario,
        objectives: tuple[str, ...],
        *,
        share: float = 1.0,
        brief: bool = False,
        points: int | None = None,
        on_gain: Callable[[Solution], object] | None = None,
    ) -> None:
        """`share` is of the time that is left. A `brief` one has one lane, and shares iterations too."""
        seconds = max(share * whole.effort().seconds, 1e-3) if whole.timed else whole.options.time_limit
        options = replace(
            whole.options, objectives=objectives, points=points or whole.options.points, time_limit=seconds
        )
        if whole.options.iterations and brief:
            options = replace(options, iterations=math.ceil(share * whole.options.iterations))
        super().__init__(scenario, options)
        self.keeps_orders = whole.keeps_orders
        self.lanes = 1 if brief else self.lanes
        self.trims = scenario.plants is None  # each site's plan is trimmed before they are joined
        self._whole, self._on_gain = whole, on_gain
        end_with(self, whole)

    def keep(self, solution: Solution) -> bool:
        kept = super().keep(solution)
        if kept and self._on_gain and solution in self.archive.front(self.options.points):
            self._on_gain(solution)
        return kept

    @contextmanager
    def off_the_clock(self, activity: str) -> Iterator[None]:
        with self._whole.off_the_clock(activity), super().off_the_clock(activity):
            yield


def outermost(job: Job) -> Job:
    return outermost(job._whole) if isinstance(job, Stage) else job
