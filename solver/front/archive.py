"""Keeps the non-dominated solutions found so far, and picks the few that cover them best."""

import threading
from collections.abc import Iterable, Sequence

import moocore
import numpy as np

from solver.front.front import Front, Solution
from solver.schema.types import Floats

_MOST_KEPT = 500


def _tolerance(losses: Floats) -> Floats:
    """Differences below this are the solver's noise."""
    return 1e-7 + 1e-9 * np.abs(losses)


def _breaks_tie(new: Solution, old: Solution) -> bool:
    """Among plans equal on the objectives, the lower cost wins, then the lower age, then the better proof."""
    ours, theirs = new.losses(("cost", "age")), old.losses(("cost", "age"))
    differs = np.flatnonzero(np.abs(ours - theirs) > _tolerance(theirs))
    if len(differs):
        return bool(ours[differs[0]] < theirs[differs[0]])
    return new.gap is not None and (old.gap is None or new.gap < old.gap)


def scaled(losses: Floats) -> Floats:
    """Each objective from 0 at its best to 1 at its worst."""
    spread = np.ptp(losses, axis=0)
    return (losses - losses.min(0)) / np.where(spread > 0, spread, 1)


def _thin(losses: Floats, count: int, pinned: set[int]) -> list[int]:
    """Drops whatever adds the least hypervolume, one by one. The best on each objective goes last."""
    kept = list(range(len(losses)))
    points = scaled(losses)
    priority = np.zeros(len(losses))
    for objective in reversed(range(losses.shape[1])):
        priority[losses[:, objective].argmin()] = 10 * (losses.shape[1] - objective)
    priority[list(pinned)] = np.inf
    while len(kept) > max(count, len(pinned)):
        worth = moocore.hv_contributions(points[kept], ref=np.full(losses.shape[1], 1.1))
        del kept[int((worth + priority[kept]).argmin())]
    return kept


class Archive:
    """Safe to share between threads. No `front` ever covers less than the solutions passed to `protect`."""

    def __init__(self, objectives: Sequence[str]) -> None:
        self.objectives = tuple(objectives)
        self._front = Front(self.objectives)
        self._losses = self._front.losses()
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
        fresh = Archive(self.objectives)
        for solution in (*solutions, *self._protected):
            fresh.add(solution)
        with self._lock:
            self._front, self._losses = fresh._front, fresh._losses

    def add(self, solution: Solution) -> bool:
        """Returns whether the solution was kept."""
        losses = solution.losses(self.objectives)
        with self._lock:
            solutions, slack = self._front.solutions, _tolerance(losses)
            no_worse = (self._losses <= losses + slack).all(1)
            no_better = np.asarray((self._losses >= losses - slack).all(1))
            if any(
                not (no_better[i] and _breaks_tie(solution, solutions[i])) for i in np.flatnonzero(no_worse)
            ):
                return False
            kept = [*(solutions[index] for index in np.flatnonzero(~no_better)), solution]
            values = np.vstack([self._losses[~no_better], losses])
            order = np.lexsort(values.T[::-1])
            if len(order) > _MOST_KEPT:
                order = order[self._best(values[order], _MOST_KEPT * 9 // 10)]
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
        covered = (solution.losses(self.objectives) for solution in self._protected)
        pinned = {int(((losses - old) / _tolerance(old)).max(1).argmin()) for old in covered}
        return _thin(losses, count, pinned)
