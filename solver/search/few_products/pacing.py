"""Decides how hot and how long the search's next step is."""

import numpy as np

from solver.job.job import Job
from solver.search.annealing import Heat
from solver.search.few_products.step import Stepper
from solver.search.targets import Target

# Temperatures, in typical detours: to start afresh, to rework a parent deeply or lightly, and to end on.
_HOT, _DEEP, _WARM, _COLD = 5.0, 1.3, 0.6, 0.04
_DEEP_FROM, _DEEP_UNTIL = 0.1, 0.85  # of the time; short steps first sketch the front, and last fill its gaps
_MANY_CELLS = 1200  # retailers times periods, from which most of that time goes to deep steps
_MOVES_PER_VISIT = 400  # in a step of full length, per retailer and period
_STEPS_PER_POINT = 8  # of full length, that the time limit would allow
_EXPLORING = 0.3  # with one objective, the share of the time for fresh starts


class Pacing:
    def __init__(self, job: Job, stepper: Stepper) -> None:
        self.job, self.stepper = job, stepper
        self.cells = job.scenario.n_retailers * job.scenario.n_periods
        # A very large network gains more from longer steps than from more of them.
        self._patience = min(max(self.cells / _MANY_CELLS, 1), 3)

    @property
    def _seconds_per_point(self) -> float:
        job = self.job
        return job.options.time_limit * job.lanes / (1 if job.wants_one_plan else job.options.points)

    def _heat(self, hot: float, length: float, seconds: float | None = None) -> Heat:
        """By default long enough to outweigh the linear solves, and short enough to cover the front."""
        moves, completing = int(length * _MOVES_PER_VISIT * self.cells), self.stepper.quantity_seconds
        if not self.job.timed:
            return Heat(hot, _COLD, moves // 5)
        if seconds is None:
            seconds = max(self._seconds_per_point / _STEPS_PER_POINT, completing) * length
        left = self.job.effort().seconds - 2.5 * completing
        return Heat(hot, _COLD, moves, max(min(seconds, 0.7 * left), 0.005))

    def first(self, failures: int) -> Heat:
        return self._heat(0.3, 0.02 * 2 ** min(failures, 7))

    def fresh(self, random: np.random.Generator) -> Heat | None:
        """If a start from nothing is due."""
        progress = self.job.fraction
        odds = 1 if progress < _EXPLORING / self._patience else 0.1 * (progress < 0.8) / self._patience
        return self._heat(_HOT, 0.4) if self.job.wants_one_plan and random.random() < odds else None

    def light(self, target: Target, random: np.random.Generator) -> Heat:
        progress = self.job.fraction
        length = 0.25 + progress if self.job.wants_one_plan else (0.1 + progress) * (2 if target.end else 1)
        return self._heat(_WARM * random.lognormal(0, 0.5), length / 2)

    def deep(self, target: Target, random: np.random.Generator) -> Heat | None:
        """If one is due. In a large network, one long and hot step gains more than many short ones."""
        job, single, size = self.job, self.job.wants_one_plan, min(self.cells / _MANY_CELLS, 1)
        odds = 1 if target.foremost else size * (0.45 * self._patience**0.5 if single else 0.85)
        if not (job.timed and _DEEP_FROM < job.fraction < _DEEP_UNTIL and random.random() < odds):
            return None
        hot = _DEEP * random.lognormal(0, 0.3)
        if single or target.foremost:
            share = 0.25 * self._patience**0.5 if single else 0.14 * size
            return self._heat(1.5 * hot, 4 * self._patience, share * job.options.time_limit)
        return self._heat(hot, 0.4, self._seconds_per_point / 2)
