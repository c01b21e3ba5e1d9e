"""What the search's moves have in common: one interface, and the plans that they build on."""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from numpy.random import Generator

from solver.methods.job.job import Job
from solver.methods.search.parameters import Parameters
from solver.methods.search.targets import Target, Targets
from solver.plans.front.front import Solution
from solver.plans.plan import Plan


class Found(NamedTuple):
    plan: Plan
    draft: Any  # what the move's family needs in order to carry on from the plan


class Move(NamedTuple):
    """Each step makes the first move in the list that is due."""

    name: str
    is_due: Callable[[Target, Generator], bool]
    make: Callable[[Target, Generator], Iterable[Found]]


@dataclass
class Tally:
    """What one move has done in a search."""

    steps: int = 0
    seconds: float = 0.0
    plans: int = 0
    gains: int = 0  # plans that reached the front that is shown


class Pool:
    """The plans so far, with their drafts. Safe to share between threads."""

    def __init__(self, job: Job, parameters: Parameters) -> None:
        self.job, self.parameters, self.targets = job, parameters, Targets(job, parameters.aiming)
        self.drafts: WeakKeyDictionary[Solution, Any] = WeakKeyDictionary()
        self.elite: list[Solution] = []  # with one objective: good plans besides the best
        self.failures = 0  # steps without any plan, before the first
        self.gains = 0  # plans that have reached the front that is shown
        self.tallies: defaultdict[str, Tally] = defaultdict(Tally)
        self.lock = threading.Lock()

    def keep(self, found: Found, target: Target) -> bool:
        """Has the evaluator check a plan, and returns whether it is now on the front that is shown."""
        job, solution = self.job, self.job.check(found.plan)
        if solution is None:
            return False
        with self.lock:
            self.drafts[solution] = found.draft
            if job.wants_one_plan:
                values = {round(target.aim.value(s.measures), 4): s for s in (solution, *self.elite)}
                self.elite = [values[value] for value in sorted(values)[: self.parameters.elite]]
        shown = job.keep(solution) and solution in job.archive.front(job.options.points)
        self.gains += shown
        return shown

    def parent(self, target: Target, random: Generator) -> Solution | None:
        """The target's, or with one objective any good plan: ever more often the best."""
        if not (elite := self.elite):
            return target.parent
        return elite[int(len(elite) * random.random() ** (1 + self.parameters.greed * self.job.fraction))]
