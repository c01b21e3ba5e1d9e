"""What shops are to get on one day, and how it gives way to a limit."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.day.state import sum_rows
from solver.plans.evaluator.ledger import NOTHING

_HALVINGS = 9

Use = Callable[[Floats], Floats]
"""From orders [row, product, draw], what each row takes of a limit: [row, draw]."""


def grains(sizes: Floats, whole_units: bool) -> Floats:
    """The steps in which amounts that are multiples of these sizes can go. 0 is any amount."""
    if not whole_units:
        return sizes
    return np.array([_whole_multiple(size) for size in sizes.tolist()], float)


@lru_cache(maxsize=4096)
def _whole_multiple(size: float) -> int:
    return Fraction(size).limit_denominator(10**6).numerator or 1


def in_grains(amounts: Floats, grain: Floats, up_from: float | Floats) -> Floats:
    """Rounds up from this share of a step, and else down."""
    if not grain.any():
        return amounts
    if (grain == 1).all():
        return np.floor(amounts + (1 - up_from))
    step = np.where(grain > 0, grain, 1.0)
    rounded = np.floor(amounts / step + (1 - up_from)) * step
    return rounded if grain.all() else np.where(grain > 0, rounded, amounts)


def all_products(amounts: Floats) -> Floats:
    """[stop, draw], from [stop, product, draw]. With few draws, `sum` takes ten times as long."""
    return np.ones(amounts.shape[1]) @ amounts


def give(level: Floats, spread: Floats, buffer: Floats) -> Floats:
    """How readily a level gives way to a limit. A large buffer's last units are the least likely to sell."""
    return np.maximum(spread * (1 + 0.5 * np.square(np.fmax(buffer, 0.0))), 0.03 * level) + NOTHING


UP, NEAREST, DOWN = 1e-7, 0.5, 1 - 1e-7


class Orders:
    """Arrays are [stop, product, draw].

    Under a limit, orders give way in proportion to their `spread`, so buffers go first and
    evenly. What the rules demand goes last.
    """

    def __init__(self, wanted: Floats, firm: Floats | None, spread: Floats, grain: Floats) -> None:
        self._wanted, self._firm, self._spread, self._grain = wanted, firm, spread, grain[:, None]
        self.units = self._rounded(wanted, firm, self._grain)

    @staticmethod
    def _rounded(wanted: Floats, firm: Floats | None, grain: Floats) -> Floats:
        units = in_grains(wanted, grain, NEAREST)
        return units if firm is None else np.maximum(units, in_grains(firm, grain, UP))

    @property
    def firm(self) -> Floats | None:
        return None if self._firm is None else in_grains(self._firm, self._grain, UP)

    def cap(self, most: Floats) -> None:
        most = in_grains(np.maximum(most, 0.0), self._grain, DOWN)
        self._wanted, self.units = np.minimum(self._wanted, most), np.minimum(self.units, most)
        self._firm = None if self._firm is None else np.minimum(self._firm, most)

    def share(self, groups: Ints, limits: Floats, use: Use, exempt: Floats | None = None) -> None:
        """The stops of each group keep to its limit [group, draw] together. So many units are `exempt`."""

        def fits(units: Floats, rows: Ints | slice) -> Bools:
            counted = units if exempt is None else np.maximum(units - exempt[rows], 0.0)
            return sum_rows(groups[rows], use(counted), len(limits)) <= limits + NOTHING

        over = ~fits(self.units, slice(None))
        if (rows := np.flatnonzero(over.sum(axis=1)[groups])).size:
            self._cut(np.s_[rows, :], over, groups[rows, None], lambda units: fits(units, rows))

    def ration(self, supply: Floats) -> None:
        """All stops together get at most this [product, draw]."""
        over = self.units.sum(axis=0) > supply + NOTHING
        if (products := np.flatnonzero(over.any(axis=1))).size:
            most = supply[products] + NOTHING
            own = np.arange(len(products))
            self._cut(np.s_[:, products], over[products], own, lambda units: units.sum(axis=0) <= most)

    def _cut(
        self,
        cells: tuple[Ints | slice, ...],
        over: Bools,
        limit_of: Ints,
        fits: Callable[[Floats], Bools],
    ) -> None:
        """Finds by halving the least depth of cut that fits.

        `over` is [limit, draw], and `limit_of` is [stop, product] for the cells. At 1 only what is firm is
        left, and at 2 nothing.
        """
        wanted, spread, grain = self._wanted[cells], self._spread[cells], self._grain[cells[1]]
        firm = None if self._firm is None else self._firm[cells]
        # Rounding alike would make equal orders all fall at once, and leave much of the limit unused.
        spread = spread * (1 + 0.2 * (np.arange(spread.size).reshape(spread.shape) * 0.618 % 1))
        spread *= (wanted / spread).max(initial=0.0) * (1 + 1e-9)

        # Spelt out for every cell, as numpy is slow to broadcast beside a short last axis.
        limit_in = limit_of[..., None] * over.shape[1] + np.arange(over.shape[1])
        limit_in, spread = (np.broadcast_to(part, wanted.shape).copy() for part in (limit_in, spread))

        def cut(depth: Floats) -> tuple[Floats, Floats | None]:
            less = np.maximum(wanted - np.square(np.minimum(depth, 1)).take(limit_in) * spread, 0.0)
            if firm is None:
                return less, None
            return less, np.maximum(firm - np.maximum(depth - 1, 0).take(limit_in) * (firm + grain), 0.0)

        low, high = np.zeros(over.shape), np.where(over, 1.0 if firm is None else 2.0, 0.0)
        for _ in range(_HALVINGS + (firm is not None)):
            middle = (low + high) / 2
            enough = fits(self._rounded(*cut(middle), grain))
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        wanted, firm = cut(high)
        self._wanted[cells], self.units[cells] = wanted, self._rounded(wanted, firm, grain)
        if self._firm is not None:
            self._firm[cells] = firm
