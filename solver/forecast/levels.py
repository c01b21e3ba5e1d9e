"""Follows each shop's and product's level and weekly pattern through the past, a week at a time."""

from typing import NamedTuple

import numpy as np

from solver.forecast import parameters
from solver.forecast.sales import TINY, WEEK, Amounts

_UNITS = 10.0  # added to both sides of a ratio, so that a few sales say little
_YEAR = 52  # weeks


class WeekAhead(NamedTuple):
    """What is known of a week before it starts. The arrays broadcast to [weekday, shop, product]."""

    usual: Amounts  # the level times the weekly pattern
    recent: list[Amounts]  # logarithms of how the last few days differ from that
    lasting: list[Amounts]  # likewise for other spans, of the shop and product, the product and the shop
    patterns: list[Amounts]  # logarithms of the weekly pattern of all, and of how each finer one differs
    seen: Amounts  # days of sales so far


def log_ratio(sold: Amounts, expected: Amounts, over: tuple[int, ...] = ()) -> Amounts:
    sold, expected = (part.sum(over, keepdims=True) for part in (sold, expected))
    return np.log((sold + _UNITS) / (expected + _UNITS))


def _pooled(sold: Amounts, expected: Amounts) -> list[Amounts]:
    return [log_ratio(sold, expected, over) for over in ((), (-2,), (-1,))]


class Levels:
    def __init__(self, shape: tuple[int, ...]) -> None:
        halves = np.array([parameters.LEVEL, *parameters.OTHER_LEVELS], np.float32)
        self._kept = (0.5 ** (WEEK / halves))[:, None, None]
        self._weights = 0.5 ** (np.arange(WEEK, dtype=np.float32)[::-1] / halves[:, None])
        self._sold, self._exposed = np.zeros((2, len(halves), *shape), np.float32)
        self._day_sold, self._day_expected, self._late_sold, self._late_expected = np.zeros(
            (4, WEEK, *shape), np.float32
        )
        self._squares, self._size, self._seen = np.zeros((3, *shape), np.float32)
        self._profile = np.ones((WEEK, *shape), np.float32)
        self._patterns = [np.zeros(1, np.float32)] * 4
        self._weeks: list[list[Amounts]] = []  # how each week differed from its outlook

    @property
    def _level(self) -> Amounts:
        return self._sold[0] / (self._exposed[0] + TINY * TINY)

    def outlook(self) -> WeekAhead:
        level = self._level
        recent, *lasting = (
            _pooled(sold, level * exposed)
            for sold, exposed in zip(self._sold[1:], self._exposed[1:], strict=True)
        )
        weekdays = _pooled(self._late_sold, self._late_expected)
        spans = [*(sign for span in lasting for sign in span), *weekdays]
        return WeekAhead(level * self._profile, recent, spans, self._patterns, self._seen.copy())

    def year_before(self, ahead: int = 0) -> list[Amounts]:
        """How the same week and days of last year differed from their outlook."""
        week = len(self._weeks) + ahead - _YEAR
        return self._weeks[week] if 4 <= week < len(self._weeks) else [np.zeros(1, np.float32)] * 3

    def learn(self, demand: Amounts, exposure: Amounts) -> None:
        """Takes in a week. `exposure` is the events' factor, and 0 on a day that says nothing."""
        expected = self._level * self._profile * exposure
        compared = demand * (expected > 0)
        spans = ((1,), (0, 1), (0, 2))
        self._weeks.append([log_ratio(compared, expected, over) for over in spans])
        demand = self._without_outliers(demand, expected)
        self._seen += (exposure > 0).sum(0)
        # While a shop is shut, what is known of it does not fade.
        heard = exposure.any(0)
        kept = np.where(heard, self._kept, 1)
        first = self._sold[0] == 0
        self._sold = self._sold * kept + np.tensordot(self._weights, demand, 1)
        before = self._exposed * kept
        self._exposed = before + np.tensordot(self._weights, exposure * self._profile, 1)

        # The pattern is measured against the week's own level, as far as its sales show one.
        usual = self._level * (exposure * self._profile).sum(0)
        own = self._level * (demand.sum(0) + 3 * _UNITS) / (usual + 3 * _UNITS) * exposure
        self._late_sold = self._late_sold / 2 + demand * ~first
        self._late_expected = self._late_expected / 2 + own * self._profile * ~first
        kept = np.where(exposure > 0, np.float32(0.5 ** (WEEK / parameters.PROFILE)), 1)
        self._day_sold = self._day_sold * kept + demand
        self._day_expected = self._day_expected * kept + own
        self._profile = self._shared_profile()
        self._exposed = before + np.tensordot(self._weights, exposure * self._profile, 1)

    def _without_outliers(self, demand: Amounts, expected: Amounts) -> Amounts:
        size = expected**1.4
        usual = np.sqrt(size * self._squares / (self._size + TINY))
        reach = parameters.OUTLIER * np.maximum(usual, np.sqrt(expected) + 1)
        self._squares = 0.9 * self._squares + (np.square(demand - expected) * (expected > 0)).sum(0)
        self._size = 0.9 * self._size + size.sum(0)
        settled = (self._seen >= 3 * WEEK) & (expected > 1)
        return np.where(settled, demand.clip(expected - reach, expected + reach), demand)

    def _shared_profile(self) -> Amounts:
        """Each one's own pattern, drawn towards that of its shop and its product."""
        sold, expected, shared = self._day_sold, self._day_expected, np.ones(1, np.float32)
        patterns = []
        for over in ((1, 2), (1,), (2,)):
            doubt = self._level[None].sum(over, keepdims=True) * (over == (2,))  # a shop errs as one
            ours, theirs = (part.sum(over, keepdims=True) + doubt for part in (sold, expected * shared))
            patterns.append(log_ratio(ours, theirs))
            shared = shared * np.exp(patterns[-1])
        prior = parameters.PROFILE_WEEKS * self._level + parameters.PROFILE_UNITS
        # A weekday on which it has never sold, though it should have, is one on which it is not offered.
        offered = (sold > 0) | (expected * shared < 2 * _UNITS)
        own = (sold + prior * shared) / (expected + prior)
        self._patterns = [part - part.mean(0) for part in (*patterns, np.log(own / shared).clip(-1, 1))]
        return offered * own
