"""Keeps the non-dominated solutions found so far, and picks the few that cover them best."""

import threading
from collections.abc import Iterable, Sequence

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.plans.front.floor import Floor
from solver.plans.front.front import Front, Solution, noise
from solver.plans.front.thinning import thin
from solver.plans.plan import LAYOUTS

TIES = ("cost", "lost", "waste", "age")
"""What decides between plans that are equal on the objectives, in this order."""

_MOST_KEPT = 500
_MOST_BYTES = 300e6


def _breaks_tie(new: Solution, old: Solution) -> bool:
    """After `TIES`, the better proof wins."""
    ours, theirs = new.losses(TIES), old.losses(TIES)
    differs = np.flatnonzero(np.abs(ours - theirs) > noise(theirs))
    if len(differs):
        return bool(ours[differs[0]] < theirs[differs[0]])
    return new.gap is not None and (old.gap is None or new.gap < old.gap)


def _bytes(solution: Solution) -> int:
    return sum(getattr(solution.plan, table).nbytes for table in LAYOUTS)


class Archive:
    """Safe to share between threads. It holds only plans that the `floor` admits.

    No `front` ever covers less than those of them that were passed to `protect`. However large the plans are,
    there is room for `points` of them.
    """

    def __init__(self, objectives: Sequence[str], floor: Floor | None = None, points: int = 1) -> None:
        self.objectives, self.floor, self.points = tuple(objectives), floor, points
        self._front = Front(self.objectives)
        self._losses = self._front.losses()
        self.stand_in: Solution | None = None  # a plan to show while it is empty, which no method builds on
        self._protected: list[Solution] = []
        self._thinned: tuple[Front, int, Front] | None = None
        self._lock = threading.Lock()

    @property
    def everything(self) -> Front:
        return self._front

    def protect(self, solution: Solution) -> None:
        self._protected.append(solution)

    def keep_only(self, solutions: Iterable[Solution]) -> None:
        """Forgets everything but these and the protected solutions."""
        with self._lock:
            self._front, self._losses = self._only(solutions)

    def _only(self, solutions: Iterable[Solution]) -> tuple[Front, Floats]:
        fresh = Archive(self.objectives, points=self.points)
        for solution in filter(self._admits, (*solutions, *self._protected)):
            fresh.add(solution)
        return fresh._front, fresh._losses

    def _admits(self, solution: Solution) -> bool:
        return self.floor is None or self.floor.admits(solution)

    def _beaten_by(self, solution: Solution) -> Bools | None:
        """Marks the solutions that this one replaces. None if it is itself no gain."""
        losses = solution.losses(self.objectives)
        no_worse = np.flatnonzero((self._losses <= losses + noise(losses)).all(1))
        no_better = np.asarray((self._losses >= losses - noise(losses)).all(1))
        wins = all(no_better[at] and _breaks_tie(solution, self._front.solutions[at]) for at in no_worse)
        return no_better if wins and self._admits(solution) else None

    def wants(self, solution: Solution) -> bool:
        """Whether the solution would be kept, on the front or as the floor's reference."""
        with self._lock:
            return self._beaten_by(solution) is not None or bool(self.floor and self.floor.leads(solution))

    def add(self, solution: Solution) -> bool:
        """Returns whether the solution was kept."""
        with self._lock:
            if self.floor is not None and self.floor.meet(solution):
                admitted = [*filter(self._admits, self._front)]
                if len(admitted) < len(self._front):
                    # Readers take no lock, so the front must never be seen without a plan.
                    self._front, self._losses = self._only([*admitted, solution])
                    return solution in self._front
            return self._insert(solution)

    def _insert(self, solution: Solution) -> bool:
        beaten = self._beaten_by(solution)
        if beaten is None:
            return False
        kept = [*(self._front.solutions[index] for index in np.flatnonzero(~beaten)), solution]
        values = np.vstack([self._losses[~beaten], solution.losses(self.objectives)])
        order = np.lexsort(values.T[::-1])
        room = min(_MOST_KEPT, int(_MOST_BYTES / max(_bytes(solution), 1)))
        if len(order) > max(room, self.points):
            shown = self._best(values[order], self.points)
            order = order[thin(values[order], max(room * 9 // 10, self.points), set(shown))]
        self._front = Front(self.objectives, tuple(kept[index] for index in order))
        self._losses = values[order]
        return True

    def front(self, points: int) -> Front:
        """At most `points` solutions, unless more are needed to cover the protected ones."""
        with self._lock:
            everything, losses = self._front, self._losses
        if len(everything) <= points:
            return everything
        if self._thinned is None or self._thinned[:2] != (everything, points):
            chosen = tuple(everything[index] for index in self._best(losses, points))
            self._thinned = (everything, points, Front(self.objectives, chosen))
        return self._thinned[2]

    def _best(self, losses: Floats, count: int) -> list[int]:
        covered = (solution.losses(self.objectives) for solution in filter(self._admits, self._protected))
        pinned = {int(((losses - old) / noise(old)).max(1).argmin()) for old in covered}
        return thin(losses, count, pinned)
