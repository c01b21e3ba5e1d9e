"""Picks the quick steps that carry routes along a front of two objectives, to its gaps and its plans."""

from collections import defaultdict

import numpy as np

from solver.methods.search.pool import Pool
from solver.methods.search.targets import Target
from solver.plans.front.front import Solution
from solver.plans.front.thinning import LONGEST_STEPS, scaled, step_shares

_SAME_SLOPE = 0.15  # as a share
_LONG_GAP_TRIES = 3


class AlongTheFront:
    """Each loan is handed out once, and so is each gap unless it is long. Call it under the pool's lock."""

    def __init__(self, pool: Pool) -> None:
        self.job, self.pool = pool.job, pool
        self.applies = len(self.job.objectives) == 2 and not (self.job.wants_one_plan or self.job.between)
        self._splits: defaultdict[bytes, list[int]] = defaultdict(list)  # the steps that tried each gap
        self._slopes: defaultdict[int, list[float]] = defaultdict(list)  # their logarithms, by routes
        self._loans: dict[tuple[int, bytes], bool] = {}  # by routes and borrower: whether it may have paid

    def _shown(self) -> list[Solution]:
        return list(self.job.archive.front(self.job.options.points)) if self.applies else []

    def _key(self, *solutions: Solution) -> bytes:
        """Holding the plans themselves would keep every one in memory."""
        return b"".join(solution.losses(self.job.objectives).tobytes() for solution in solutions)

    def next_gap(self, *, long_only: bool) -> Target | None:
        """The one with the most to gain, at the slope between its two plans.

        The target names the `gap` if that slope has been tried on the same routes, and so would not split it.
        """
        if len(shown := self._shown()) < 2:
            return None
        losses = np.array([solution.losses(self.job.objectives) for solution in shown])
        long = step_shares(losses) > LONGEST_STEPS[0]
        areas = np.abs(np.diff(scaled(losses), axis=0)).prod(1)
        for place in np.lexsort((-areas, ~long)):
            tries = self._splits[self._key(*shown[place : place + 2])]
            under_way = tries and self.job.rounds - tries[-1] < 2 * self.job.lanes - 1
            if len(tries) < (_LONG_GAP_TRIES if long[place] else not long_only) and not under_way:
                tries.append(self.job.rounds)
                return self._across(shown[place], shown[place + 1])
        return None

    def _across(self, one: Solution, other: Solution) -> Target:
        target = self.pool.targets.across(one, other)
        assert target.parent is not None
        tried = self._slopes[self.pool.routed(target.parent)]
        first, second = (target.aim.weights[name] for name in self.job.objectives)
        slope = float(np.log(first / second))
        if any(abs(slope - earlier) < _SAME_SLOPE for earlier in tried):
            return target._replace(gap=(one, other))
        tried.append(slope)
        return target

    def next_loan(self) -> Target | None:
        """The newest routes go outwards from their plans, for as long as they beat the older ones there."""
        shown = self._shown()
        ages = [self.pool.routed(solution) for solution in shown]
        for lender in sorted(range(len(shown)), key=lambda place: -ages[place]):
            for outwards in (range(lender + 1, len(shown)), range(lender - 1, -1, -1)):
                for place in outwards:
                    key = ages[lender], self._key(shown[place])
                    if ages[place] >= ages[lender] or self._loans.get(key) is False:
                        break
                    if key not in self._loans:
                        self._loans[key] = True
                        return self._around(shown, place)._replace(parent=shown[place], lender=shown[lender])
        return None

    def note_failure(self, lender: Solution, borrower: Solution) -> None:
        self._loans[self.pool.routed(lender), self._key(borrower)] = False

    def _around(self, shown: list[Solution], place: int) -> Target:
        if place in (0, len(shown) - 1):
            return self.pool.targets.end(self.job.objectives[place > 0])
        return self.pool.targets.across(shown[max(place - 2, 0)], shown[min(place + 2, len(shown) - 1)])
