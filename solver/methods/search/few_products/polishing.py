"""Decides when and how the search reworks a small network's routes on the model itself."""

import threading
import time
from collections import Counter

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.exact.answers import count_arcs
from solver.methods.job.job import Job
from solver.methods.search.few_products.freed_legs import Polisher
from solver.methods.search.few_products.parameters import Parameters, PolishingPace
from solver.methods.search.few_products.route_changes import tinker
from solver.methods.search.few_products.step import Stepper
from solver.methods.search.targets import Target
from solver.plans.plan import Plan, Route


class Polishing:
    def __init__(self, job: Job, stepper: Stepper, parameters: Parameters, pace: PolishingPace) -> None:
        self.job, self.stepper, self.parameters, self.pace = job, stepper, parameters, pace
        self._size = count_arcs(job.scenario) / parameters.easy_legs
        self._polisher: Polisher | None = None
        self._seconds, self._credit = 0.0, 1.0
        self._turns: Counter[str] = Counter()  # at each end of the front
        self._lock = threading.Lock()

    def is_due(self, random: np.random.Generator) -> bool:
        """Polishing gets about half of the time at first, and less of it while it finds nothing."""
        job, parameters = self.job, self.parameters
        largest = parameters.polished_size if job.timed else 1
        if self._size > largest or job.rounds < parameters.steps_before_polishing:
            return False
        share = self.pace.share * self._credit / max(self._size, 1)
        if not job.timed:
            return random.random() < share
        return self._seconds < share * job.lanes * (time.monotonic() - job.started)

    def record(self, gained: bool) -> None:
        left = self.parameters.credit_decay * self._credit
        self._credit = 1.0 if gained else max(left, self.pace.least_credit)

    def _next_period(self, end: str) -> int | None:
        """Goes through the pairs of neighbouring periods from the last, then rests for as many turns."""
        pairs = max(self.job.scenario.n_periods - 1, 1)
        with self._lock:
            rounds, behind = divmod(self._turns[end], pairs)
            self._turns[end] += 1
        return None if rounds % 2 else pairs - 1 - behind

    def rework(self, target: Target, random: np.random.Generator) -> Plan | None:
        """By many small changes, or by freeing some arcs."""
        started, stepper, effort, parent = time.monotonic(), self.stepper, self.job.effort(), target.parent
        goal, parameters = target.goal, self.parameters
        polished: tuple[list[Route], Bools] | None
        affordable = self.job.timed or self._size <= parameters.untimed_freeing
        period = self._next_period(target.end) if self.job.timed and target.end else None
        if (
            parent is not None
            and period is None
            and not (affordable and random.random() < parameters.freeing)
        ):
            setups = stepper.setups_of(parent.plan)
            heat = parameters.tinkering_heat * random.random() * stepper.detour
            walked = tinker(stepper.model, parent.plan.routes, setups, goal, heat, effort, random, parameters)
            polished = walked, setups
        else:
            self._polisher = self._polisher or Polisher(self.job.scenario, parameters)
            routes = parent.plan.routes if parent else ()
            part = effort.share(parameters.freeing_share, most=parameters.freeing_seconds[period is not None])
            polished = self._polisher.polish(routes, goal, part, random, period)
        plan = None if polished is None else stepper.complete(polished[0], goal, polished[1], effort)
        self._seconds += time.monotonic() - started
        return plan
