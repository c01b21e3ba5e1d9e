"""Crates by a simple rule: one type goes out, all empties come back, and the plant buys what it lacks."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.crate_loop import in_the_wash
from solver.plans.evaluator.ledger import crates_for
from solver.plans.plan import Rows, rows
from solver.scenario.scenario import PLANT, Crates, Scenario

_PERIODS_PER_TRIP = 2  # a crate that goes out today is collected tomorrow, and can leave again the day after


class CratePool:
    def __init__(self, scenario: Scenario, crates: Crates) -> None:
        self._scenario, self._crates = scenario, crates
        trips = np.where(crates.returnable, max(scenario.n_periods / _PERIODS_PER_TRIP, 1), 1)
        per_trip = (
            crates.delivery_cost + crates.return_cost * crates.returnable + crates.purchase_cost / trips
        )
        self.kind = int(
            (scenario.prices[1:, :, 0, 0].mean(axis=(0, 1)) - per_trip / crates.capacity).argmax()
        )
        self._counted = np.tile(crates.returnable, (scenario.n_sites, 1))
        self._counted[PLANT] = True
        self._empties = crates.opening * self._counted
        self._filled = self._filled_by(scenario.opening_stock)
        self._returned = np.zeros((scenario.n_periods, scenario.n_crates))

    def pack(self, goods: Floats, period: int) -> tuple[Floats, Floats, Floats, Floats]:
        """For goods by site and product: each site's vehicle places and tare, both out and back."""
        crates, room = self._crates, self._scenario.sites.crate_capacity
        self._out = np.zeros(self._empties.shape)
        self._out[:, self.kind] = crates_for(goods, crates.capacity[self.kind]).sum(axis=1)
        # Empties that come back in the last period are of no more use.
        fetched = self._out.any(axis=1) & (np.isfinite(room) | (period < self._scenario.n_periods - 1))
        waiting = (self._empties * fetched[:, None]).ravel()
        spare = room[PLANT] - np.maximum(self._empties[PLANT] - self._out.sum(axis=0), 0.0).sum()
        self._back = np.clip(spare - (waiting.cumsum() - waiting), 0.0, waiting).reshape(self._out.shape)
        return (
            self._out.sum(axis=1),
            self._back @ crates.empty_size,
            self._out @ crates.tare_kg,
            self._back @ crates.tare_kg,
        )

    def move(self, left: Floats, period: int) -> tuple[Rows, Rows]:
        """The purchases and moves of what was last packed, with the period in place of the route."""
        out, back, filled = self._out, self._back, self._filled_by(left)
        clean = self._empties[PLANT] - in_the_wash(self._crates, self._returned)[period]
        bought = np.maximum(out.sum(axis=0) - clean, 0.0)
        self._returned[period] = back.sum(axis=0)
        self._empties += out - back + self._filled - filled
        self._empties[PLANT] += bought + (back - out).sum(axis=0)
        self._empties, self._filled = np.maximum(self._empties, 0.0) * self._counted, filled
        site, crate = cells = (out + back).nonzero()
        return (
            rows("purchases", period=period, crate=np.flatnonzero(bought), quantity=bought[bought > 0]),
            rows(
                "crate_moves",
                route=period,
                site=site,
                crate=crate,
                delivered=out[cells],
                collected=back[cells],
            ),
        )

    def _filled_by(self, stock: Floats) -> Floats:
        filled = np.zeros(self._counted.shape)
        if self._scenario.settings.crates_emptied == "on_sale":
            filled[1:] = crates_for(stock[1:].sum(axis=2), self._crates.capacity).sum(axis=1)
        return filled
