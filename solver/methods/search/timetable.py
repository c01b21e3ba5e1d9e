"""Shares out the time of a search with many products: sketch the front, deepen a few plans, and fill it."""

from solver.methods.job.job import Job

_SKETCH, _LEAST_FILLING, _USUAL_FILLING = 0.12, 0.1, 0.4  # shares of the time
_STEPS_PER_PLAN, _SURE_PLANS = 1.2, 0.85  # the steps that filling would like, and those that it gets, by plan
_DEEP_STEP, _DEEP_SHARE = 0.1, 0.4  # the share of the time limit for one deep step, and of all work for all
_OUTWEIGHING = 8  # a deep step anneals for at least about so many times what its quantities take
_UNTIMED_DEEP_STEP = 10  # what one counts for without a clock, in steps


class Timetable:
    """Routes are dear and serve many plans, so they get the time that the front's quantities leave."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.step_seconds = 0.0  # of one plan on known routes, if there is a clock
        self.deep_steps, self._booked = 0, 0.0  # so far, and the share of all work that they have had

    def note(self, seconds: float) -> None:
        self.step_seconds = self.job.timed * (seconds + (self.step_seconds or seconds)) / 2

    @property
    def _filling(self) -> float:
        """The share of the time that is kept for it."""
        job = self.job
        plans = 1 if job.wants_one_plan else job.options.points
        each_once = plans * self.step_seconds / (job.lanes * job.options.time_limit)
        liked = min(max(_STEPS_PER_PLAN * each_once, _LEAST_FILLING), _USUAL_FILLING)
        return max(liked, _SURE_PLANS * each_once)

    @property
    def is_short(self) -> bool:
        """Whether the front's quantities alone take much of the time."""
        return self._filling >= _USUAL_FILLING

    @property
    def is_deepening(self) -> bool:
        return _SKETCH < self.job.fraction < 1 - self._filling

    @property
    def progress(self) -> float:
        """From 0 to 1 while deep steps are made."""
        return min(max((self.job.fraction - _SKETCH) / max(1 - self._filling - _SKETCH, 1e-9), 0.0), 1.0)

    @property
    def deep_seconds(self) -> float:
        """Steps of equal length fill the time until filling, and each outweighs its own quantities."""
        limit = self.job.options.time_limit
        left = (1 - self._filling - self.job.fraction) * limit
        steps = max(round(left / max(_DEEP_STEP * limit, _OUTWEIGHING * self.step_seconds)), 1)
        return max(left / steps - self.step_seconds, _DEEP_STEP * limit / 2, self.step_seconds)

    def book_deep_step(self, share: float = 1.0) -> bool:
        """If one is due, when deep steps get this part of their usual share.

        The first always is. So is the second while any time is spare, or half the front keeps its first
        routes.
        """
        job, done = self.job, self.job.fraction
        if done < _SKETCH and not self.is_short:
            return False
        allowed = share * (1.0 if self.is_short else _DEEP_SHARE * done)
        shortest = max(_DEEP_STEP / 2, _OUTWEIGHING / 3 * self.step_seconds / job.options.time_limit)
        spare = 1 - self._filling - done
        sure = self.deep_steps == 0 or (self.deep_steps == 1 and self.is_short and spare > 0)
        if not sure and (self._booked > allowed or spare < shortest):
            return False
        self.deep_steps += 1
        if iterations := job.options.iterations:
            self._booked += _UNTIMED_DEEP_STEP / iterations
        else:
            self._booked += self.deep_seconds / (job.options.time_limit * job.lanes)
        return True
