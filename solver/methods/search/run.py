"""The search: many steps on all cores, each a named move aimed at some part of the front."""

import math
import time
from collections.abc import Collection, Sequence
from importlib import import_module

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.job.stages import outermost
from solver.methods.search.families import choose_moves
from solver.methods.search.kernels.cache import is_compiled
from solver.methods.search.parameters import Parameters
from solver.methods.search.pool import Move, Pool
from solver.methods.search.targets import Target
from solver.methods.search.warmup import load_kernel
from solver.plans.objectives import is_weekly

_USUAL = Parameters()


class Search:
    def __init__(
        self, pool: Pool, moves: Sequence[Move], *, end_share: float = 0.25, stalled_steps: int = 400
    ) -> None:
        """`end_share` of the steps aim at an end of the front."""
        self.job, self.pool, self.moves = pool.job, pool, moves
        self.end_share, self.stalled_steps = end_share, stalled_steps

    def run(self, steps: float) -> None:
        """With a clock, it ends once `stalled_steps` and two thirds of the time have brought nothing."""
        self._last_round, self._last_gain = self.job.rounds + steps, (self.job.rounds, time.monotonic())
        stream = (self.job.rounds,) if self.job.rounds else ()
        self.job.in_lanes(lambda lane: self._work(self.job.random(lane, *stream)))

    @property
    def _finished(self) -> bool:
        job, (rounds, moment) = self.job, self._last_gain
        long_ago = job.timed and time.monotonic() - moment > 2 * (moment - job.started)
        return (
            job.over
            or job.rounds >= self._last_round
            or (long_ago and job.rounds - rounds > self.stalled_steps)
        )

    def _work(self, random: Generator) -> None:
        job, pool = self.job, self.pool
        while not self._finished:
            with pool.lock:
                job.rounds += 1
                target = pool.targets.next(random, self.end_share)
                move, due = next((move, due) for move in self.moves if (due := move.is_due(target, random)))
                target = due if isinstance(due, Target) else target
                tally = pool.tallies[move.name]
            started = time.monotonic()
            for found in move.make(target, random):
                tally.plans += 1
                if pool.keep(found, target):
                    tally.gains += 1
                    self._last_gain = (job.rounds, time.monotonic())
            with pool.lock:
                tally.steps += 1
                tally.seconds += time.monotonic() - started
                pool.failures += not len(job.archive.everything)


def _find_stand_in(job: Job) -> None:
    """The search does not build on it, and so goes the same way as on any other day."""
    if not job.timed or job.archive.stand_in or len(job.archive.everything) or job.scenario.plants:
        return
    if is_weekly(job.objectives):
        job.archive.stand_in = import_module("solver.methods.week.search.stand_in").week_to_show(job)
    else:
        job.archive.stand_in = import_module("solver.methods.practices.stand_in").plan_to_show(job)


def compile_once(job: Job, kernels: Collection[str]) -> None:
    if not is_compiled(kernels):
        with job.off_the_clock("Compiling the search, which happens only once. The time limit waits for it."):
            _find_stand_in(outermost(job))
            load_kernel(kernels)


def run(job: Job, parameters: Parameters = _USUAL) -> Pool:
    """The pool tells what each move has done."""
    compile_once(job, parameters.kernels(job.scenario))
    pool = Pool(job)
    moves = [move for move in choose_moves(pool, parameters) if move.name not in parameters.without]
    Search(pool, moves).run(job.options.iterations or math.inf)
    return pool
