"""Picks the few plans that cover a front best."""

import moocore
import numpy as np

from solver.inputs.schema.types import Bools, Floats

LONGEST_STEPS = (0.12, 0.135, 0.15)
"""Between neighbours, as shares of a two-objective front's length. The first that can be kept applies."""

_CORNER = 1.1  # the reference point of the hypervolume, on each scaled objective
_MOST_PLACED = 40  # so many points are placed at their best; any more are chosen greedily


def scaled(losses: Floats) -> Floats:
    """Each objective from 0 at its best to 1 at its worst."""
    spread = np.ptp(losses, axis=0)
    return (losses - losses.min(0)) / np.where(spread > 0, spread, 1)


def step_shares(losses: Floats) -> Floats:
    """The distance from each plan to the next on the scaled objectives, as a share of all of them."""
    steps = np.linalg.norm(np.diff(scaled(losses), axis=0), axis=1)
    return steps / (steps.sum() or 1.0)


def _greedy(points: Floats, count: int, pinned: set[int]) -> list[int]:
    """Drops whatever adds the least hypervolume, one by one. The best on each objective goes last."""
    kept, priority = list(range(len(points))), np.zeros(len(points))
    for objective in reversed(range(points.shape[1])):
        priority[points[:, objective].argmin()] = 10 * (points.shape[1] - objective)
    priority[list(pinned)] = np.inf
    while len(kept) > max(count, len(pinned)):
        worth = moocore.hv_contributions(points[kept], ref=np.full(points.shape[1], _CORNER))
        del kept[int((worth + priority[kept]).argmin())]
    return kept


def _best_chain(points: Floats, count: int, allowed: Bools) -> list[int] | None:
    """The chain from the first point to the last with the most hypervolume, by `allowed` [to, from] steps."""
    gains = np.where(allowed, (_CORNER - points[:, :1]) * (points[:, 1] - points[:, 1:]), -np.inf)
    volume, origins = np.append(0.0, np.full(len(points) - 1, -np.inf)), []
    for _ in range(count - 1):
        reached = gains + volume
        origins.append(reached.argmax(1))
        volume = reached[np.arange(len(points)), origins[-1]]
    if volume[-1] == -np.inf:
        return None
    chain = [len(points) - 1]
    for origin in reversed(origins):
        chain.append(int(origin[chain[-1]]))
    return chain[::-1]


def _spread(points: Floats, count: int, pinned: set[int]) -> list[int]:
    """The most hypervolume without a long step, other than where no plan lies between."""
    place = np.arange(len(points))
    passed = np.isin(place, list(pinned)).cumsum()
    forward = (place[:, None] > place) & (np.append(0, passed[:-1])[:, None] == passed)
    apart = np.hypot(*(axis[:, None] - axis for axis in points.T))
    adjacent = place[:, None] == place + 1
    richest = _best_chain(points, count, forward)
    assert richest is not None
    for share in LONGEST_STEPS:
        chain: list[int] | None = richest
        longest = np.inf
        while chain is not None:  # the front's length depends a little on the chain
            steps = apart[chain[1:], chain[:-1]]
            if (adjacent[chain[1:], chain[:-1]] | (steps <= share * steps.sum())).all():
                return chain
            longest = min(longest, share * steps.sum())
            chain = _best_chain(points, count, forward & (adjacent | (apart <= longest)))
    return richest


def thin(losses: Floats, count: int, pinned: set[int]) -> list[int]:
    """The places of `count` of these sorted, non-dominated plans, or more if that many are pinned."""
    points, placed = scaled(losses), min(count, _MOST_PLACED)
    if points.shape[1] == 2 and len(pinned | {0, len(points) - 1}) <= placed < len(points):
        pinned = set(_spread(points, placed, pinned))
        if placed == count:
            return sorted(pinned)
    return _greedy(points, count, pinned)
