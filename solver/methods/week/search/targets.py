"""Where on the front the next week is sought."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from solver.inputs.schema.types import Floats
from solver.plans.front.front import Front, Solution

ROUND_NUMBERS = (5, 10, 20)
"""Of changes: the lists that a transport manager is most likely to ask for."""

_OTHER_ROUNDS = 0.2  # in a hurry, a gap between weeks on different rounds counts as so much of its width
_FAINT = 0.02  # the weight that stands for 0 when two are averaged


class WeekTarget(NamedTuple):
    weights: tuple[float, ...]  # one for each objective
    most_changes: float | None = None


class WeekTargets:
    def __init__(self, objectives: Sequence[str], between: tuple[Solution, Solution] | None) -> None:
        self.objectives, self.between, count = tuple(objectives), between, len(objectives)
        self.counts_changes = "changes" in objectives
        priced = [index for index in range(count) if objectives[index] != "changes"]
        ends = [WeekTarget(tuple(np.eye(count)[index].tolist())) for index in priced]
        self.first = ends[0] if ends else WeekTarget((0.0,), 0.0)
        self.waiting = ends[1:]
        if len(priced) > 1:
            self.waiting += [
                self._mixed(self.first, end, share) for end in ends[1:] for share in (0.5, 0.2, 0.8)
            ]
        if self.counts_changes and ends:
            self.waiting = [
                self.first._replace(most_changes=count) for count in (0, *ROUND_NUMBERS)
            ] + self.waiting
        self.sketch = list(self.waiting)
        self._tries = Counter[tuple[WeekTarget, WeekTarget]]()

    def again(self) -> None:
        """The ends and the middle are to be tried anew, from better weeks."""
        self.waiting = list(self.sketch)

    def next(
        self, front: Front, found_at: Mapping[Solution, WeekTarget], random: Generator, hurried: bool = False
    ) -> WeekTarget:
        """One that is waiting, or else the middle of the widest gap, of those that have not been tried in
        vain. A `hurried` search prefers gaps between weeks on the same rounds, which other buffers will fill.
        """
        if self.waiting and not self.between:
            return self.waiting.pop(0)
        losses: Floats = front.losses()
        known = [index for index, one in enumerate(front) if one in found_at]
        if self.between:
            low, high = np.sort([one.losses(self.objectives)[0] for one in self.between])
            known = [index for index in known if low <= losses[index, 0] <= high] or known
        if len(known) < 2 or (random.random() < 0.1 and not hurried):
            other = (self.sketch or [self.first])[random.integers(max(len(self.sketch), 1))]
            return self._mixed(self.first, other, min(1.2 * random.random(), 1.0))
        scaled = losses / (np.ptp(losses, axis=0) + 1e-12)
        pairs = list(pairwise(known))
        if len(self.objectives) > 2:
            apart = np.linalg.norm(scaled[known, None] - scaled[known], axis=2) + 9 * np.eye(len(known))
            pairs = [
                (one, known[other])
                for one, row in zip(known, apart, strict=True)
                for other in row.argsort()[:2]
            ]
        ends = [
            (self._target(front[one], found_at), self._target(front[other], found_at)) for one, other in pairs
        ]
        widths = [
            np.linalg.norm(scaled[one] - scaled[other]) / 2 ** self._tries[end]
            for (one, other), end in zip(pairs, ends, strict=True)
        ]
        if hurried:
            rounds = [one.plan.week and one.plan.week.rounds for one in front]
            widths = [
                width * (1.0 if rounds[one] == rounds[other] else _OTHER_ROUNDS)
                for width, (one, other) in zip(widths, pairs, strict=True)
            ]
        chosen = ends[int(np.argmax(widths))]
        self._tries[chosen] += 1
        return self._mixed(*chosen, 0.5 if self._tries[chosen] == 1 else random.uniform(-0.2, 1.2))

    def _target(self, solution: Solution, found_at: Mapping[Solution, WeekTarget]) -> WeekTarget:
        return found_at[solution]._replace(
            most_changes=solution.measures["changes"] if self.counts_changes else None
        )

    @staticmethod
    def _mixed(one: WeekTarget, other: WeekTarget, share: float) -> WeekTarget:
        """Weights mix by their logarithms."""
        first, second = (np.array(target.weights) / (max(target.weights) or 1.0) for target in (one, other))
        logs = (1 - share) * np.log(first + _FAINT) + share * np.log(second + _FAINT)
        weights = np.maximum(np.exp(logs) - _FAINT, 0.0) * (first + second > 0)
        limits = [target.most_changes for target in (one, other) if target.most_changes is not None]
        most = max(round((1 - share) * limits[0] + share * limits[-1]), 1) if limits else None
        return WeekTarget(tuple(weights.round(6).tolist()), most)
