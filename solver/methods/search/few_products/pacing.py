"""Decides how hot and how long the search's next step is. Temperatures are in typical detours."""

from numpy.random import Generator

from solver.methods.search.annealing import Heat
from solver.methods.search.step import Stepper, patience
from solver.methods.search.targets import Target

COLD, _FIRST_HEAT, _WARM, _DEEP = 0.04, 0.3, 0.6, 1.3
_DEEP_BETWEEN = (0.1, 0.85)  # of the time. Short steps sketch the front before, and fill it after
_STEPS_PER_POINT = 8  # of full length, that the time limit would allow for each plan of the front
_MANY_CELLS = 1200  # the retailers times periods from which a network is large


class Pacing:
    def __init__(self, stepper: Stepper) -> None:
        self.job, self.stepper = stepper.job, stepper
        self._size = min(stepper.cells / _MANY_CELLS, 1)
        # A very large network gains more from longer steps than from more of them.
        self._stretch = min(max(stepper.cells / _MANY_CELLS, 1), 3)

    @property
    def _seconds_per_point(self) -> float:
        job = self.job
        return job.options.time_limit * job.lanes / (1 if job.wants_one_plan else job.options.points)

    def _heat(self, hot: float, length: float) -> Heat:
        """Long enough to outweigh the linear solves, and short enough to cover the front."""
        full = max(self._seconds_per_point / _STEPS_PER_POINT, self.stepper.quantities.seconds)
        return self.stepper.heat(hot, length, full * length)

    def first(self, failures: int) -> Heat:
        return self._heat(_FIRST_HEAT, length=0.02 * patience(failures))

    def light(self, target: Target, random: Generator) -> Heat:
        """They grow longer with the time."""
        progress = self.job.fraction
        length = 0.25 + progress if self.job.wants_one_plan else (0.1 + progress) * (2 if target.end else 1)
        return self._heat(_WARM * random.lognormal(0, 0.5), length / 2)

    def deep_is_due(self, target: Target, random: Generator) -> bool:
        """In a large network, one long and hot step gains more than many short ones."""
        job, (start, end) = self.job, _DEEP_BETWEEN
        odds = self._size * (0.45 * self._stretch**0.5 if job.wants_one_plan else 0.85)
        return job.timed and start < job.fraction < end and (target.foremost or random.random() < odds)

    def deep(self, target: Target, random: Generator) -> Heat:
        """Hotter and longer at the end that is best on the first objective."""
        job, hot = self.job, _DEEP * random.lognormal(0, 0.3)
        if job.wants_one_plan or target.foremost:
            share = 0.25 * self._stretch**0.5 if job.wants_one_plan else 0.14 * self._size
            return self.stepper.heat(1.5 * hot, 4 * self._stretch, share * job.options.time_limit)
        return self.stepper.heat(hot, length=0.4, seconds=self._seconds_per_point / 2)
