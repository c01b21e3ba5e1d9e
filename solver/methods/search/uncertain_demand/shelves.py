"""The shops' stock under many draws of demand at once."""

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Floats, Ints
from solver.scenario.scenario import Scenario

Draws = NDArray[np.float32]
"""The last axis is the draw. Draw 0 is the scenario's own demand, for which a plan must keep the rules."""


class Shelves:
    """A shelf is a product at a site, and its stock is kept by the last day on which it can be sold."""

    def __init__(self, scenario: Scenario, demand: Draws) -> None:
        """`demand` is [period, shelf, draw]."""
        self.demand, self.freshest_first = demand, scenario.settings.selling_order == "freshest_first"
        self.total = np.zeros(demand.shape[1:], np.float32)
        self._stock: dict[int, Draws] = {}
        opening = scenario.opening_stock.sum(3)
        site, product, age = np.nonzero(opening[1:])
        last_days = np.minimum(scenario.products.shelf_life[product] - 1 - age, scenario.n_periods).astype(
            int
        )
        for one in np.unique(age):
            rows = age == one
            shelves = (site[rows] + 1) * scenario.n_products + product[rows]
            self.put(shelves, opening[site[rows] + 1, product[rows], one], last_days[rows])

    def put(self, shelves: Ints, amounts: Floats, last_days: Ints) -> None:
        self.total[shelves] += amounts[:, None]
        for day in np.unique(last_days[amounts > 0]).tolist():
            rows = last_days == day
            if day not in self._stock:
                self._stock[day] = np.zeros_like(self.total)
            self._stock[day][shelves[rows]] += amounts[rows, None]

    def sell(self, period: int) -> Draws:
        """Returns what was sold."""
        wanted = self.demand[period].copy()
        for day in sorted(self._stock, reverse=self.freshest_first):
            taken = np.minimum(self._stock[day], wanted)
            self._stock[day] -= taken
            wanted -= taken
        sold = self.demand[period] - wanted
        self.total -= sold
        return sold

    def expire(self, period: int) -> Draws:
        """Returns what was thrown away."""
        wasted = self._stock.pop(period, np.zeros_like(self.total))
        self.total -= wasted
        return wasted

    def lacking(
        self, shelves: Ints, period: int, ends: tuple[Ints, Ints], safety: Floats
    ) -> tuple[Draws, Draws, Floats]:
        """How many more units would sell from now until each of two last days, which are by shelf.

        Also what draw 0 needs until the first of them, with its safety stock.
        """
        stock = self.total[shelves]
        gone, expired = np.zeros((2, *stock.shape), np.float32)
        sooner, later, least = np.zeros_like(stock), np.zeros_like(stock), np.zeros(len(shelves))
        for day in range(period, int(ends[1].max()) + 1):
            gone += self.demand[day][shelves]
            for lack, end in zip((sooner, later), ends, strict=True):
                lack[end == day] = gone[end == day]
            due = gone[:, 0].copy()
            if day in self._stock:
                expired += self._stock[day][shelves]
                np.maximum(gone, expired, out=gone)
            least = np.where(day <= ends[0], np.where(safety > 0, gone[:, 0] + safety, due), least)
        return np.maximum(sooner - stock, 0), np.maximum(later - stock, 0), np.maximum(least - stock[:, 0], 0)
