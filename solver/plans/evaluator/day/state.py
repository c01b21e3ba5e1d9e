"""What a morning finds, and what people are told to do.

The last axis of every amount is the draw of demand. It may have length 1, which stands for all draws.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.ledger import crates_for
from solver.scenario.scenario import PLANT, Scenario

_LONGEST_WASH = 1000  # periods; a crate that takes longer is never seen again in any case


def sum_rows(index: Ints, amounts: Floats, size: int) -> Floats:
    """[size, draw]: the sums of the rows of `amounts` that share an index."""
    draws = amounts.shape[1]
    if draws != 1:
        index = (index[:, None] * draws + np.arange(draws)).ravel()
    return np.bincount(index, amounts.ravel(), size * draws).astype(float, copy=False).reshape(size, draws)


class Lots(NamedTuple):
    """Goods by age and crate type, with a row only where there may be some. The plant's are in crate 0."""

    site: Ints
    product: Ints
    age: Ints
    crate: Ints
    quantity: Floats  # [lot, draw]

    @staticmethod
    def of(amounts: Floats) -> "Lots":
        """From an array [site, product, age, crate, draw]."""
        held = np.flatnonzero(amounts.any(axis=4))  # many times quicker than `nonzero` on four axes
        site, product, age, crate = cells = np.unravel_index(held, amounts.shape[:4])
        return Lots(site, product, age, crate, amounts[cells])

    @staticmethod
    def joined(parts: Iterable["Lots"]) -> "Lots":
        return Lots._make(map(np.concatenate, zip(*parts, strict=True)))

    @staticmethod
    def in_all_draws(parts: Sequence["Lots"]) -> "Lots":
        """As `joined`, for parts of which some have a single draw that stands for all."""
        if len(parts) < 2:
            return parts[0] if parts else NO_LOTS
        draws = np.zeros(max(part.quantity.shape[1] for part in parts))
        return Lots.joined(part._replace(quantity=part.quantity + draws) for part in parts)

    def rows(self, which: Ints | Bools | slice) -> "Lots":
        site, product, age, crate, quantity = self
        return Lots(site[which], product[which], age[which], crate[which], quantity[which])

    def by_product(self, scenario: Scenario, amounts: Floats | None = None) -> Floats:
        """[site, product, draw]: the sums of the quantities, or of other `amounts` [lot, draw]."""
        n_sites, n_products, _ = scenario.demand.shape
        amounts = self.quantity if amounts is None else amounts
        sums = sum_rows(self.site * n_products + self.product, amounts, n_sites * n_products)
        return sums.reshape(n_sites, n_products, -1)

    def by_age(self, scenario: Scenario, n_sites: int | None = None) -> Floats:
        """[site, product, age, draw], for all sites or the first few. It has at least the scenario's ages."""
        lots = self if n_sites is None else self.rows(self.site < n_sites)
        n_ages = int(lots.age.max(initial=scenario.n_ages - 1)) + 1
        shape = (n_sites or scenario.n_sites, scenario.n_products, n_ages)
        cells = (lots.site * shape[1] + lots.product) * n_ages + lots.age
        return sum_rows(cells, lots.quantity, math.prod(shape)).reshape(*shape, lots.quantity.shape[1])

    def in_crates(self, scenario: Scenario) -> Floats:
        """[site, crate, draw]: the crates that these goods fill at retailers."""
        assert scenario.crates is not None
        shape = (scenario.n_sites, scenario.n_products, scenario.n_crates)
        cells = (self.site * shape[1] + self.product) * shape[2] + self.crate
        goods = sum_rows(cells, self.quantity, math.prod(shape)).reshape(*shape, -1)
        goods[: scenario.n_plants] = 0.0
        packed = scenario.crates.pooled(goods, 1, np.arange(scenario.n_crates)[:, None])
        return crates_for(packed, scenario.crates.capacity[:, None]).sum(axis=1)


NO_LOTS = Lots.of(np.zeros((0, 0, 0, 0, 1)))


class CrateStock(NamedTuple):
    """The plant keeps count of every type. A retailer keeps count only of those that can come back.

    With several sites, `washing` and `clean` have an axis for the plants before that of the crates.
    """

    present: Floats  # [site, crate, draw]: filled or empty
    empties: Floats  # [site, crate, draw]: those that were empty last night, and so can be collected
    washing: Floats  # [periods from now, crate, draw]: the plant's empties that cannot yet leave then
    part_lost: Floats | float = 0.0  # [site, crate, draw]: the running total of losses, less whole crates
    on_trunks: Floats | None = None  # [periods from now, plant, crate, draw]: those that arrive then

    @property
    def clean(self) -> Floats:
        """[crate, draw]: the plant's empties that can leave now."""
        waiting = self.washing[0]
        clean = (self.empties[PLANT] if waiting.ndim == 2 else self.empties[: len(waiting)]) - waiting
        return clean if self.on_trunks is None else clean + self.on_trunks[0]

    def landed(self) -> "CrateStock":
        """With those on the trunks at the sites that they go to, since no table has crates on their way."""
        if self.on_trunks is None:
            return self
        coming = self.on_trunks.sum(axis=0)
        coming = np.pad(coming, ((0, len(self.present) - len(coming)), (0, 0), (0, 0)))
        return self._replace(present=self.present + coming, empties=self.empties + coming, on_trunks=None)


@dataclass(frozen=True, eq=False)
class State:
    """Ages may pass the scenario's last. They then have its price and its holding cost."""

    stock: Lots  # one row for each lot
    backlog: Floats  # [site, product, draw]
    crates: CrateStock | None = None
    on_the_way: tuple[Lots, ...] = ()  # what arrives today, tomorrow and so on, at its age on arrival
    expired: Lots = NO_LOTS  # on hand but too old, so today's waste

    @property
    def on_hand(self) -> Lots:
        """The stock with what arrives today. A lot may have two rows."""
        if not self.on_the_way or not len(self.on_the_way[0].site):
            return self.stock
        return Lots.in_all_draws([self.stock, self.on_the_way[0]])


def opening_state(scenario: Scenario) -> State:
    stock, crates = Lots.of(scenario.opening_stock[..., None]), None
    if scenario.crates:
        empties = (scenario.crates.opening * counted_crates(scenario))[..., None]
        filled = stock.in_crates(scenario) if scenario.settings.crates_emptied == "on_sale" else 0.0
        longest = int(min(scenario.crates.wash_periods.max(), _LONGEST_WASH)) + 1
        each = [scenario.crates.unwashed(longest, plant) for plant in range(scenario.n_plants)]
        washing = np.stack(each, axis=1) if scenario.plants else each[PLANT]
        crates = CrateStock(
            empties + filled * counted_crates(scenario)[..., None],
            empties,
            washing[..., None],
            scenario.crates.part_lost[..., None],
        )
    expired = Lots.of(scenario.expired_stock[..., None, None, None])
    inbound = () if scenario.inbound is None else np.moveaxis(scenario.inbound, 2, 0)[: scenario.n_periods]
    on_the_way = tuple(Lots.of(arriving[..., None, None]) for arriving in inbound)
    return State(stock, np.zeros((*scenario.demand.shape[:2], 1)), crates, on_the_way, expired)


def counted_crates(scenario: Scenario) -> Bools:
    """[site, crate]"""
    assert scenario.crates is not None
    return scenario.crates.returnable | (np.arange(scenario.n_sites) < scenario.n_plants)[:, None]


class CrateMoves(NamedTuple):
    """Each is [site, crate, draw], but for `bought`, which is [crate, draw]."""

    bought: Floats
    delivered: Floats  # by vehicles
    collected: Floats
    sent: Floats | float = 0.0  # with the carrier
    carried: Floats | float = 0.0  # the same crates, where they arrive


class SiteDecisions(NamedTuple):
    """One period's, where there are several sites or bought-in goods."""

    supplier: Ints  # [site]: the home of the vehicle that calls
    made: Floats  # [plant, product, draw], which add up to the output
    shipped: Lots  # each with its trunk in place of a site
    trips: Floats  # [trunk, draw]
    bought: Floats  # [plant, crate, draw], likewise
    sent: Floats  # [trunk, crate, draw]: with the goods
    returned: Floats  # the empties that ride back


@dataclass(frozen=True, eq=False)
class Decisions:
    """One period's. Routes are no part of them: what those cost does not depend on the demand."""

    output: Floats  # [product, draw]
    loads: Lots = NO_LOTS  # what vehicles bring from the plant
    crates: CrateMoves | None = None  # needed where the scenario has crates
    sent: Lots = NO_LOTS  # with the carrier
    carried: Lots = NO_LOTS  # the same rows, where they arrive
    outsourced: Floats | None = None  # [site, product, draw]: ordered ahead, and taken as far as it is wanted
    lost: Floats | None = None  # likewise: demand that is turned away although it could wait
    sales: Lots = NO_LOTS  # what a dated plan means to sell
    sites: SiteDecisions | None = None  # needed where the scenario has `plants`
