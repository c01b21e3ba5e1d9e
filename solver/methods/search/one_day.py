"""The move for a single period, where one long cooling of the routes beats many short ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from solver.methods.search.annealing import Heat
from solver.methods.search.draft import Found
from solver.methods.search.pool import Move, Pool
from solver.methods.search.step import Recipe, Stepper
from solver.methods.search.targets import Target
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

_FEWEST_RETAILERS = 30  # fewer are routed well by any step
_SKETCH, _MELTING = 0.03, 0.55  # of the time: for an early plan, and until steps start from a melt
_HOT, _SET, _WARM, _COLD = 2.0, 0.06, 0.3, 0.02  # temperatures, in typical legs
_LENGTH = 60  # of a long cooling at most, in full steps
_FRUITLESS = 4  # steps of each core without a gain, after which shorter moves take over
_OTHER_MOVES = 0.1  # their chance after the melts. They vary what prices guess


def long_cooling(pool: Pool, stepper: Stepper) -> list[Move]:
    """No move unless the scenario is of one period, and there is a clock."""
    job = pool.job
    if not job.timed or job.scenario.n_periods > 1 or job.scenario.n_retailers < _FEWEST_RETAILERS:
        return []
    cooling = _Cooling(pool, stepper)
    return [Move("cool at length", cooling.is_due, cooling.make)]


class _Cooling:
    """Each core sketches a plan, melts it and cools it slowly. Then all finish cooling the best one."""

    def __init__(self, pool: Pool, stepper: Stepper) -> None:
        self.job, self.pool, self.stepper = pool.job, pool, stepper
        self._steps = self._gains = self._last_gain = 0

    def is_due(self, target: Target, random: Generator) -> bool:
        """Also where several objectives have turned out not to conflict."""
        job = self.job
        if self.pool.gains > self._gains:
            self._gains, self._last_gain = self.pool.gains, self._steps
        if self._steps - self._last_gain >= _FRUITLESS * job.lanes:
            return False
        alone = (
            len(job.archive.everything) == 1 and job.fraction > _SKETCH and target.end == job.objectives[0]
        )
        turn = job.fraction < _MELTING or random.random() > _OTHER_MOVES
        return target.parent is not None and (job.wants_one_plan or alone) and turn

    def make(self, target: Target, random: Generator) -> Iterator[Found]:
        assert target.parent is not None
        with self.pool.lock:
            self._steps += 1
            sketch = self._steps <= self.job.lanes
        draft = self.pool.draft(target.parent)
        heat = self._heat(_typical_leg(self.job.scenario, target.parent.plan), sketch=sketch)
        if draft.guesses.shedding == np.inf:  # routes that set while overloaded are mended badly
            heat = heat._replace(tolerated=0.0)
        return self.stepper.step(replace(target.aim, side=None), draft, Recipe(heat), random)

    def _heat(self, leg: float, *, sketch: bool) -> Heat:
        job, heat = self.job, self.stepper.heat
        if sketch:
            return heat(_HOT * leg, 1, _SKETCH * job.options.time_limit)._replace(cold=_SET * leg)
        if job.fraction < _MELTING:
            return heat(_HOT * leg, _LENGTH, np.inf)._replace(cold=_SET * leg)
        warm = max(_WARM * (1 - job.fraction) ** 0.5, _COLD)
        return heat(warm * leg, _LENGTH / 4, np.inf)._replace(cold=_COLD * leg)


def _typical_leg(scenario: Scenario, plan: Plan) -> float:
    """Between two stops, in typical detours.

    Windows make it several, since neighbours are not open together.
    """
    legs = [scenario.km[leg] for route in plan.routes for leg in pairwise(route.stops)]
    nearest = np.partition(np.nan_to_num(scenario.km[1:, 1:]), 5, axis=1)[:, :6].mean()
    return float(np.clip(np.mean(legs) / nearest, 1, 4)) if legs and nearest > 0 else 1.0
