"""The search: many steps on all cores, each a named move aimed at some part of the front."""

import time
from collections.abc import Collection

from solver.methods.job.job import Job
from solver.methods.search.families import choose_moves
from solver.methods.search.kernels.cache import KERNELS, is_compiled
from solver.methods.search.moves import Pool
from solver.methods.search.parameters import Parameters
from solver.methods.search.warmup import load_kernel

_USUAL = Parameters()


class Search:
    def __init__(self, job: Job, parameters: Parameters = _USUAL) -> None:
        self.job, self.parameters, self.pool = job, parameters, Pool(job, parameters)
        self.moves = [move for move in choose_moves(self.pool) if move.name not in parameters.without]
        self._last_gain = (0, time.monotonic())

    @property
    def finished(self) -> bool:
        """Also when nothing has improved for many steps and for most of the time spent."""
        job, parameters, (rounds, moment) = self.job, self.parameters, self._last_gain
        if job.options.iterations is not None:
            return job.over or job.rounds >= job.options.iterations
        long_ago = time.monotonic() - moment > parameters.stalled_time * (moment - job.started)
        return job.over or (job.rounds - rounds > parameters.stalled_steps and long_ago)

    def work(self, lane: int) -> None:
        job, pool, random = self.job, self.pool, self.job.random(lane)
        while not self.finished:
            with pool.lock:
                job.rounds += 1
                target = pool.targets.next(random, self.parameters.end_share)
                move = next(move for move in self.moves if move.is_due(target, random))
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


def compile_once(job: Job, kernels: Collection[str] = KERNELS) -> None:
    if not is_compiled(kernels):
        with job.off_the_clock("Compiling the search, which happens only once. The time limit waits for it."):
            load_kernel(kernels)


def run(job: Job) -> None:
    compile_once(job, _USUAL.kernels(job.scenario))
    job.in_lanes(Search(job).work)
