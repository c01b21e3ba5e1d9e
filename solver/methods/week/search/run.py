"""The search for standing weeks.

It starts from today's rounds and from plain patterns of delivery days, and sketches the front. Half the time
then goes to the best week on the first objective, and half to the rest of the front, or more where weeks are
slow to trade. Trading a week decides whether it is kept.
"""

import math
import time

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.run import compile_once
from solver.methods.week.costs.prices import Prices
from solver.methods.week.search.pool import WeekPool
from solver.methods.week.search.steps import BRIEF, DEEP, MIDDLING, WeekSteps
from solver.methods.week.search.targets import WeekTarget
from solver.plans.week import Week

_BEST_END, _LEAST_BEST_END = 0.5, 0.3  # of the time
_STEPS_PER_PLAN = 1.3  # as some land on a plan that is known, or behind one
_PLAIN_SHARE, _PLAIN_STARTS = 0.4, 8  # of the best end's time, and at most
_STALLED = 40  # steps without a gain, which end a search that has spent most of its time on them


class WeekSearch:
    def __init__(self, pool: WeekPool, start: list[Week]) -> None:
        self.job, self.pool, self.steps = pool.job, pool, WeekSteps(pool, start)
        self._redrawn = False
        self._plain_starts = 1 if pool.free and not pool.fixed_prices else _PLAIN_STARTS  # 1 if given weeks
        self._repricing = 0.0  # the seconds that the quickest kind of step takes, if there is a clock

    def _seconds_for(self, plans: int) -> float:
        return _STEPS_PER_PLAN * plans * self._repricing / self.job.lanes

    @property
    def _best_end(self) -> float:
        """Its share of the time."""
        job = self.job
        if job.wants_one_plan or job.between:
            return float(job.wants_one_plan)
        left_over = 1 - self._seconds_for(job.options.points) / job.options.time_limit
        return min(max(left_over, _LEAST_BEST_END), _BEST_END)

    @property
    def _hurried(self) -> bool:
        """Whether the time left is only enough for the plans that the front lacks."""
        job = self.job
        return job.effort().seconds < self._seconds_for(job.options.points - len(job.archive.everything))

    @property
    def finished(self) -> bool:
        job, (turn, fraction) = self.job, self.pool.last_gain
        if job.objectives == ("changes",) and len(job.archive.everything):
            return True
        if job.options.iterations is not None:
            return job.over or job.rounds >= job.options.iterations
        stalled = job.rounds - turn > _STALLED and job.fraction > 2 * fraction
        return job.over or (stalled and len(job.archive.everything) > 0)

    def work(self, lane: int) -> None:
        job, pool, targets, random = self.job, self.pool, self.pool.targets, self.job.random(lane)
        while not self.finished:
            with pool.lock:
                turn, job.rounds = job.rounds, job.rounds + 1
                progress = job.fraction / share if (share := self._best_end) else math.inf
                if progress > 1 and not self._redrawn:
                    self._redrawn = True
                    targets.again()
                due = self._redrawn or (turn >= 2 and targets.waiting)
                on_front = due and pool.weeks and not job.wants_one_plan
                target = (
                    targets.next(job.archive.everything, pool.offering.targets, random, self._hurried)
                    if on_front
                    else None
                )
            if self.steps.today and turn == 0:
                self.steps.from_today(random)
            elif target is not None:
                self._on_the_front(target, random)
            else:
                self._at_the_best_end(progress, random)

    def _on_the_front(self, target: WeekTarget, random: Generator) -> None:
        pool, parent = self.pool, self.pool.ranked(self.pool.weeks, target)[0]
        # The far end always tries other rounds, as the full vehicles of the best week would cut it short.
        is_far_end = not target.weights[0] and target in pool.targets.sketch
        if target.most_changes == 0:  # or the changes would get the credit for better runs and buffers
            self.steps.tune(parent, target, random)
        elif target.most_changes is not None:
            self.steps.reroute(parent, target, MIDDLING, random)
        elif (
            pool.keeps_rounds
            or not self._redrawn
            or ((random.random() < 0.7 or self._hurried) and not is_far_end)
        ):
            started = time.monotonic()
            self.steps.reprice(parent, target)
            seconds = (time.monotonic() - started) * self.job.timed
            self._repricing = (seconds + (self._repricing or seconds)) / 2
        else:
            self.steps.reroute(parent, target, BRIEF, random)

    def _at_the_best_end(self, progress: float, random: Generator) -> None:
        pool, target = self.pool, self.pool.targets.first
        weeks, free = pool.ranked(pool.weeks, target), pool.ranked(pool.free, target)
        if not free or (progress < _PLAIN_SHARE and self.steps.plain_starts < self._plain_starts):
            self.steps.from_plain(random)
        elif weeks and pool.usual.has_spread and random.random() < (0.5 if pool.keeps_rounds else 0.3):
            self.steps.tune(weeks[0], target, random)
        else:
            rivals = min(3, len(free)) if progress < 0.6 and random.random() < 0.4 else 1
            self.steps.reroute(free[random.integers(rivals)], target, DEEP, random)


def run(job: Job, notes: list[str]) -> None:
    """`notes` gets what the result should say besides its count of plans, as soon as that is known."""
    compile_once(job, ["tours"])
    pool, start = WeekPool(job, notes, None), {found: found.plan.week for found in job.archive.everything}
    pool.offering.targets |= {found: pool.target_of(week) for found, week in start.items() if week}
    job.in_lanes(WeekSearch(pool, list(filter(None, start.values()))).work)


def best_week(job: Job, prices: Prices, start: Week | None = None) -> Week | None:
    """The best that is found at these prices, whatever its rounds and its coming days."""
    compile_once(job, ["tours"])
    pool = WeekPool(job, [], prices)
    job.in_lanes(WeekSearch(pool, [start] if start else []).work)
    return next((found.week for found in pool.ranked(pool.weeks, pool.targets.first)), None)
