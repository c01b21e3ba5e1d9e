"""What a method works with: the scenario, a budget, and a place to hand in plans."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from solver.methods.job.options import Options
from solver.methods.job.trimming import Trimmer
from solver.methods.model.program import Effort
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.archive import Archive
from solver.plans.front.floor import Floor
from solver.plans.front.front import Solution
from solver.plans.measures import WEEKLY
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario
from solver.system.children import cores

_NODES_PER_ITERATION = 50


class Infeasible(Exception):
    """Raised by a method that has proven that no plan exists."""


class NoPlan(Exception):
    """Raised by a method that can say why it has no plan, although one may exist."""


class Job:
    """With `options.iterations` there is no deadline and one lane, so that nothing depends on the clock."""

    def __init__(self, scenario: Scenario, options: Options) -> None:
        self.scenario, self.options = scenario, options
        self.objectives = options.objectives or scenario.settings.objectives
        self.floor = Floor(scenario, self.objectives, options.min_served)
        self.archive = Archive(self.objectives, self.floor, options.points)
        self.trims = True  # off for a current practice, whose surplus is part of what it shows
        # Whether a plan that leaves a firm order short is refused. A week's rule meets what it can.
        self.keeps_orders = set(WEEKLY).isdisjoint(self.objectives)
        self.between: tuple[Solution, Solution] | None = None
        self.timed = options.iterations is None
        self.lanes = cores() if self.timed else 1
        self.started = time.monotonic()
        self.deadline = self.started + options.time_limit if self.timed else math.inf
        self.activity = "Looking for a first plan."
        self.rounds = 0  # a method's own count of its work, which `options.iterations` limits
        self.proven = False  # set by a method whose every plan is proven optimal
        self.rejected: list[str] = []  # why the evaluator refused plans
        self._cancelled = threading.Event()

    @property
    def over(self) -> bool:
        return self._cancelled.is_set() or time.monotonic() >= self.deadline

    @property
    def wants_one_plan(self) -> bool:
        return len(self.objectives) == 1 or self.options.points == 1

    @property
    def fraction(self) -> float:
        if self.options.iterations is not None:
            return min(self.rounds / self.options.iterations, 1.0)
        if self.deadline == math.inf:
            return 0.0
        return min(1 - (self.deadline - time.monotonic()) / self.options.time_limit, 1.0)

    def cancel(self) -> None:
        self._cancelled.set()

    def effort(self) -> Effort:
        """All that is left of the budget."""
        nodes = None if self.options.iterations is None else _NODES_PER_ITERATION * self.options.iterations
        return Effort(self.deadline, nodes, self._cancelled.is_set)

    def random(self, *stream: int) -> np.random.Generator:
        return np.random.default_rng([self.options.seed, *stream])

    def check(self, plan: Plan) -> Solution | None:
        """The plan without what it does not need, with its measures, or None if it breaks a rule."""
        evaluation = evaluate(self.scenario, plan)
        if not evaluation.feasible:
            self.rejected.append(str(evaluation.broken[0]))
            return None
        if self.keeps_orders and evaluation.unmet_orders:
            self.rejected.append(evaluation.unmet_orders[0].message)
            return None
        trimmer = Trimmer(self.scenario, self.objectives, evaluation)
        if self.trims:
            trimmer.in_bulk()
            if self.archive.wants(trimmer.solution):
                trimmer.one_by_one()
        return trimmer.solution

    def offer(self, plan: Plan) -> Solution | None:
        """Checks a plan and, if it is valid, lets it compete for the front."""
        solution = self.check(plan)
        if solution is not None:
            self.keep(solution)
        return solution

    def keep(self, solution: Solution) -> bool:
        """Lets a checked solution compete for the front, and returns whether it got in."""
        self.activity = "Improving the plans."
        return self.archive.add(solution)

    def in_lanes(self, work: Callable[[int], None]) -> None:
        """Runs `work(lane)` once per core. Threads do, as HiGHS and the kernel release the GIL."""

        def guarded(lane: int) -> None:
            try:
                work(lane)
            except BaseException:
                self.cancel()
                raise

        with ThreadPoolExecutor(self.lanes) as pool:
            list(pool.map(guarded, range(self.lanes)))

    @contextmanager
    def off_the_clock(self, activity: str) -> Iterator[None]:
        """One-off work that the time limit does not count."""
        left, before = self.deadline - time.monotonic(), self.activity
        self.deadline, self.activity = math.inf, activity
        try:
            yield
        finally:
            self.deadline, self.activity = time.monotonic() + left, before
