"""What the search's moves have in common: one interface, and the plans that they build on."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.draft import Draft, Found
from solver.methods.search.targets import Target, Targets
from solver.plans.front.front import Solution

_ELITE = 6


class Move(NamedTuple):
    """Each step makes the first move in the list that is due. One may say so with a target of its own."""

    name: str
    is_due: Callable[[Target, Generator], Target | bool | None]
    make: Callable[[Target, Generator], Iterable[Found]]


@dataclass
class MoveRecord:
    """What one move has done in a search."""

    steps: int = 0
    seconds: float = 0.0
    plans: int = 0
    gains: int = 0  # plans that reached the front that is shown


class Pool:
    """The plans so far, with their drafts. Safe to share between threads."""

    def __init__(self, job: Job) -> None:
        self.job, self.targets = job, Targets(job)
        self.drafts: WeakKeyDictionary[Solution, Draft] = WeakKeyDictionary()
        self.elite: list[Solution] = []  # with one objective: good plans besides the best
        self.failures = 0  # steps without any plan, before the first
        self.gains = 0  # plans that have reached the front that is shown
        self.tallies: defaultdict[str, MoveRecord] = defaultdict(MoveRecord)
        self.lock = threading.Lock()

    @property
    def is_full(self) -> bool:
        """Until the front has all its plans, quick steps that add one come before those that improve one."""
        return self.job.wants_one_plan or len(self.job.archive.everything) >= self.job.options.points

    def draft(self, solution: Solution | None) -> Draft:
        if solution is None:
            return Draft()
        return self.drafts.get(solution) or Draft.of(self.job.scenario, solution.plan)

    def routed(self, solution: Solution) -> int:
        return self.drafts.get(solution, Draft()).routed

    def keep(self, found: Found, target: Target) -> bool:
        """Has the evaluator check a plan, and returns whether it is now on the front that is shown."""
        job, solution = self.job, found.checked or self.job.check(found.plan)
        if solution is None:
            return False
        with self.lock:
            self.drafts[solution] = found.draft or Draft.of(job.scenario, found.plan)
            if job.wants_one_plan:
                values = {round(target.aim.value(s.measures), 4): s for s in (solution, *self.elite)}
                self.elite = [values[value] for value in sorted(values)[:_ELITE]]
        shown = job.keep(solution) and solution in job.archive.front(job.options.points)
        self.gains += shown
        return shown

    def parent(self, target: Target, random: Generator) -> Solution | None:
        """The target's, or with one objective any good plan: ever more often the best."""
        if not (elite := self.elite):
            return target.parent
        return elite[int(len(elite) * random.random() ** (1 + 4 * self.job.fraction))]
