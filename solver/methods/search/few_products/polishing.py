"""Decides when and how the search reworks a small network's routes on the model itself."""

import time
from collections import Counter
from collections.abc import Iterator

from numpy.random import Generator

from solver.inputs.schema.types import Bools
from solver.methods.exact.answers import count_arcs
from solver.methods.search.draft import Found
from solver.methods.search.few_products.freed_legs import FreedLegs
from solver.methods.search.few_products.route_changes import tinker
from solver.methods.search.pool import Pool
from solver.methods.search.pricing.by_levels import ByLevels
from solver.methods.search.quantities.by_program import ByProgram
from solver.methods.search.targets import Target
from solver.plans.plan import Plan, Route

_EASY_LEGS = 200  # polishing is quick up to so many. With a clock, it is tried on four times as many
_STEPS_BEFORE = 6  # which give it plans to start from
_CREDIT_DECAY = 0.9  # what is left of its share of the time after each try that finds nothing


def _is_proven(target: Target) -> bool:
    return bool(target.end and target.parent and target.parent.gap == 0)


class Polishing:
    def __init__(self, pool: Pool, pricing: ByLevels, quantities: ByProgram, beside_neighbours: bool) -> None:
        """Trying neighbours fills the inside of a front more cheaply, so polishing then keeps to its ends."""
        self.job, self.pool, self.pricing, self.quantities = pool.job, pool, pricing, quantities
        self._share, self._least_credit = (0.45, 0.2) if beside_neighbours else (0.6, 0.6)
        self._at_ends = 1.0 if beside_neighbours else 0.4
        self._size = count_arcs(self.job.scenario) / _EASY_LEGS
        self._freed: FreedLegs | None = None
        self._seconds, self._credit = 0.0, 1.0
        self._turns: Counter[str] = Counter()  # at each end of the front

    def is_due(self, target: Target, random: Generator) -> bool:
        """Polishing gets about half of the time at first, and less of it while it finds nothing."""
        job = self.job
        if _is_proven(target) or self._size > (4 if job.timed else 1) or job.rounds < _STEPS_BEFORE:
            return False
        share = self._share * self._credit / max(self._size, 1)
        if not job.timed:
            return random.random() < share
        return self._seconds < share * job.lanes * (time.monotonic() - job.started)

    def polish(self, target: Target, random: Generator) -> Iterator[Found]:
        if not target.end and random.random() < self._at_ends:
            with self.pool.lock:
                end = self.pool.targets.next(random, end_share=1.0)
            target = target if _is_proven(end) else end
        gains, started = self.pool.gains, time.monotonic()
        plan = self._rework(target, random)
        self._seconds += time.monotonic() - started
        if plan is not None:
            yield Found(plan)
        self._credit = (
            1.0 if self.pool.gains > gains else max(_CREDIT_DECAY * self._credit, self._least_credit)
        )

    def _next_period(self, end: str) -> int | None:
        """Goes through the pairs of neighbouring periods from the last, then rests for as many turns."""
        pairs = max(self.job.scenario.n_periods - 1, 1)
        with self.pool.lock:
            rounds, behind = divmod(self._turns[end], pairs)
            self._turns[end] += 1
        return None if rounds % 2 else pairs - 1 - behind

    def _rework(self, target: Target, random: Generator) -> Plan | None:
        """By many small changes, or by freeing some legs."""
        job, effort, parent, goal = self.job, self.job.effort(), target.parent, target.goal
        polished: tuple[list[Route], Bools] | None
        affordable = job.timed or self._size <= 0.25
        period = self._next_period(target.end) if job.timed and target.end else None
        if parent is not None and period is None and not (affordable and random.random() < 0.15):
            setups = self.quantities.setups(parent.plan)
            heat = 0.1 * random.random() * self.pricing.detour
            model = self.quantities.model
            polished = tinker(model, parent.plan.routes, setups, goal, heat, effort, random), setups
        else:
            self._freed = self._freed or FreedLegs(job.scenario)
            part = effort.share(0.2, most=1.0 if period is None else 2.0)
            polished = self._freed.polish(parent.plan.routes if parent else (), goal, part, random, period)
        return None if polished is None else self.quantities.best_plan(*polished, goal, effort)
