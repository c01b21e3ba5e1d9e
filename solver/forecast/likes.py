"""A new shop or product sells as the one that it is like, until it has sales of its own."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.forecast.baseline import Baseline
from solver.forecast.causes import Likes
from solver.forecast.sales import TINY, WEEK, Amounts, by_week
from solver.inputs.schema.types import Bools

_OWN_DAYS = 4 * WEEK  # after which it stands alone
_LAUNCH_DAYS = 2 * WEEK  # after which what it has not sold is not on its range
_DOUBT = 2.0  # days of the other's sales, against which its own are weighed
_UNSURE = 0.3  # of a level that is only borrowed


def with_likes(
    baseline: Baseline, likes: Likes, demand: Amounts, exposure: Amounts, stopped: Bools
) -> tuple[Baseline, Amounts]:
    """Also [shop, product] the relative doubt in what is borrowed. Nothing is lent where it has `stopped`."""
    doubt = np.zeros(demand.shape[1:], np.float32)
    parts = [part * ~stopped for part in (baseline.usual, baseline.coming)]
    for axis, pairs in ((2, likes.products), (1, likes.shops)):
        for new, other in _lenders_first(pairs):
            every: tuple[slice | int, ...] = (slice(None),) * axis
            own, lent = every + (new,), every + (other,)
            sold, exposed = demand[own][-_OWN_DAYS:], exposure[own][-_OWN_DAYS:]
            seen, usual = baseline.seen[own[1:]], parts[0][lent]
            expected, day = (by_week(exposed) * usual).sum((0, 1)), usual.mean(0)
            overall = (sold.sum() + _DOUBT * day.sum()) / (expected.sum() + _DOUBT * day.sum() + TINY)
            scale = (sold.sum(0) + _DOUBT * day * overall) / (expected + _DOUBT * day + TINY)
            borrowed = (1 - np.square(seen / _OWN_DAYS)).clip(0) * (day > 0) * ~stopped[own[1:]]
            borrowed *= (seen > 0) | (seen.max() < _LAUNCH_DAYS)
            for part in parts:
                part[own] += borrowed * (scale * part[lent] - part[own])
            doubt[own[1:]] = np.maximum(doubt[own[1:]], _UNSURE * borrowed / np.sqrt(1 + seen / _DOUBT))
    return replace(baseline, usual=parts[0], coming=parts[1]), doubt


def _lenders_first(pairs: Mapping[int, int]) -> list[tuple[int, int]]:
    def depth(new: int) -> int:
        chain = [new]
        while chain[-1] in pairs and pairs[chain[-1]] not in chain:
            chain.append(pairs[chain[-1]])
        return len(chain)

    return sorted(pairs.items(), key=lambda pair: depth(pair[0]))
