"""Decides how hot and how long the search's next step is."""

import numpy as np

from solver.methods.job.job import Job
from solver.methods.search.annealing import Heat
from solver.methods.search.few_products.parameters import Parameters
from solver.methods.search.few_products.step import Stepper
from solver.methods.search.parameters import TOURING
from solver.methods.search.targets import Target


class Pacing:
    def __init__(self, job: Job, stepper: Stepper, parameters: Parameters) -> None:
        self.job, self.stepper, self.parameters = job, stepper, parameters
        self.cells = job.scenario.n_retailers * job.scenario.n_periods
        self._size = min(self.cells / parameters.many_cells, 1)
        # A very large network gains more from longer steps than from more of them.
        self._patience = min(max(self.cells / parameters.many_cells, 1), parameters.most_patience)

    @property
    def _seconds_per_point(self) -> float:
        job = self.job
        return job.options.time_limit * job.lanes / (1 if job.wants_one_plan else job.options.points)

    def _heat(self, hot: float, length: float, seconds: float | None = None) -> Heat:
        """By default long enough to outweigh the linear solves, and short enough to cover the front."""
        moves, completing = (
            int(length * self.parameters.moves_per_visit * self.cells),
            self.stepper.quantity_seconds,
        )
        if not self.job.timed:
            return Heat(hot, self.parameters.cold, moves // TOURING.untimed)
        if seconds is None:
            seconds = max(self._seconds_per_point / self.parameters.steps_per_point, completing) * length
        left = self.job.effort().seconds - self.parameters.kept_quantities * completing
        seconds = max(min(seconds, self.parameters.last_share * left), TOURING.least_seconds)
        return Heat(hot, self.parameters.cold, moves, seconds)

    def first(self, failures: int) -> Heat:
        length = self.parameters.first_length * 2 ** min(failures, TOURING.most_doublings)
        return self._heat(self.parameters.first_heat, length)

    def fresh_is_due(self, random: np.random.Generator) -> bool:
        progress, parameters = self.job.fraction, self.parameters
        later = parameters.later_restarts * (progress < parameters.restarts_until) / self._patience
        odds = 1 if progress < parameters.exploring / self._patience else later
        return self.job.wants_one_plan and random.random() < odds

    def fresh(self) -> Heat:
        return self._heat(self.parameters.hot, self.parameters.fresh_length)

    def light(self, target: Target, random: np.random.Generator) -> Heat:
        progress, parameters, (alone, on_front) = (
            self.job.fraction,
            self.parameters,
            self.parameters.light_length,
        )
        length = (
            alone + progress if self.job.wants_one_plan else (on_front + progress) * (2 if target.end else 1)
        )
        return self._heat(parameters.warm * random.lognormal(0, parameters.heat_noise[0]), length / 2)

    def deep_is_due(self, target: Target, random: np.random.Generator) -> bool:
        """In a large network, one long and hot step gains more than many short ones."""
        job, (start, end), (alone, on_front) = (
            self.job,
            self.parameters.deep_between,
            self.parameters.deep_share,
        )
        odds = self._size * (alone * self._patience**0.5 if job.wants_one_plan else on_front)
        return job.timed and start < job.fraction < end and (target.foremost or random.random() < odds)

    def deep(self, target: Target, random: np.random.Generator) -> Heat:
        job, parameters, (alone, on_front) = self.job, self.parameters, self.parameters.longest_step
        hot = parameters.deep * random.lognormal(0, parameters.heat_noise[1])
        if job.wants_one_plan or target.foremost:
            share = alone * self._patience**0.5 if job.wants_one_plan else on_front * self._size
            length = parameters.longest_length * self._patience
            return self._heat(parameters.longest_heat * hot, length, share * job.options.time_limit)
        return self._heat(hot, parameters.deep_length, self._seconds_per_point / 2)
