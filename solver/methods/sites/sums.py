"""A front of the whole from the sites' fronts: the sums of one plan from each that no other sum beats."""

from collections.abc import Sequence

import moocore
import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.front.front import Solution
from solver.plans.front.thinning import thin
from solver.plans.measures import MEANS

_SHARES = (*MEANS, "service", "availability", "weekly_availability")  # weighed by each site's demand
_MOST_KEPT = 200  # sums, from one site to the next


def best_sums(
    fronts: Sequence[Sequence[Solution]], demands: Sequence[float], objectives: Sequence[str]
) -> tuple[Ints, Floats]:
    """[sum, site]: which plan of each front it takes, and [sum, objective]: about its losses, sorted."""
    choices, losses = np.zeros((1, 0), int), np.zeros((1, len(objectives)))
    for front, demand in zip(fronts, demands, strict=True):
        weights = np.where(np.isin(objectives, _SHARES), demand / (sum(demands) or 1.0), 1.0)
        own = np.array([solution.losses(objectives) for solution in front]) * weights
        before, added = np.divmod(np.arange(len(losses) * len(own)), len(own))
        choices, losses = np.column_stack([choices[before], added]), losses[before] + own[added]
        kept = np.lexsort(losses.T[::-1])
        kept = kept[moocore.is_nondominated(losses[kept])] if len(objectives) > 1 else kept[:1]
        kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), _MOST_KEPT)).round().astype(int)]
        choices, losses = choices[kept], losses[kept]
    return choices, losses


def worth_joining(losses: Floats, known: Floats, count: int) -> list[int]:
    """Of the sums, those that would be among the `count` plans shown, beside the front that is `known`."""
    both = np.vstack([known, losses])
    order = np.lexsort(both.T[::-1])
    order = order[moocore.is_nondominated(both[order])] if both.shape[1] > 1 else order[:1]
    shown = order[thin(both[order], count, set())] if len(order) > count else order
    return [index - len(known) for index in shown.tolist() if index >= len(known)]
