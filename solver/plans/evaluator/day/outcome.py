"""What came of a day, and what it earned and cost."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.day.crates import CrateOutcome
from solver.plans.evaluator.day.state import Decisions, Lots
from solver.plans.evaluator.day.trunks import site_costs
from solver.plans.evaluator.ledger import NOTHING, pick
from solver.scenario.scenario import Scenario

_THREADED_PRODUCT = 4000  # from this size, a matrix product may start threads, which compete with the search


@dataclass(frozen=True, eq=False)
class Outcome:
    """The sums and the money are worked out when they are first read."""

    scenario: Scenario = field(repr=False)
    period: int
    decisions: Decisions
    lots: Lots  # what is left at the end of the period, before waste
    # [lot, draw], for the same rows
    supply: Floats  # after production and deliveries, before anything leaves
    leaving: Floats  # on vehicles, or with the carrier
    on_sale: Floats
    sales: Floats
    # [site, product, draw]
    demand: Floats
    due: Floats  # the demand and the backlog
    sold: Floats
    outsourced: Floats
    lost: Floats
    backlog: Floats  # at the end of the period
    missed: Floats  # demand that is not met on time
    # the rest
    carried: Lots  # what the carrier did bring
    expired: Lots  # today's waste
    crates: CrateOutcome | None

    @cached_property
    def left(self) -> Floats:
        """[site, product, draw], before waste."""
        return self.lots.by_product(self.scenario)

    @cached_property
    def waste(self) -> Floats:
        """[site, product, draw]"""
        return self.expired.by_product(self.scenario)

    @cached_property
    def received(self) -> Floats:
        """[site, product, draw], from vehicles and the carrier."""
        received = self.decisions.loads.by_product(self.scenario)
        return received + self.carried.by_product(self.scenario) if len(self.carried.site) else received

    @property
    def short(self) -> Bools:
        """[site, product, draw]"""
        return self.backlog + self.lost > NOTHING

    @cached_property
    def revenue(self) -> Floats:
        """[draw]"""
        site, product, _, crate, _ = self.lots
        prices = pick(self.scenario.prices[:, :, self.period], site, product, self._priced_age, crate)
        return weighted(prices, self.sales)

    @cached_property
    def costs(self) -> dict[str, Floats]:
        """[draw] for each item: all but what the routes cost."""
        scenario, period, output = self.scenario, self.period, self.decisions.output
        rules, products = scenario.production, scenario.products
        costs = {
            "Production": rules.unit_cost[:, period] @ output,
            "Setups": rules.setup_cost[:, period] @ (output > NOTHING),
            "Holding": self._holding(),
            "Waste": weighted(products.waste_cost[self.expired.product], self.expired.quantity),
        }
        if self.decisions.sites:
            costs |= site_costs(scenario, period, self.decisions.sites)
        if np.count_nonzero(scenario.sites.order_cost):
            costs["Orders"] = scenario.sites.order_cost @ (self.received > NOTHING).sum(axis=1)
        if len(self.carried.site) and scenario.has_carrier:
            costs["Carrier"] = self._carrier_km() * scenario.settings.transshipment_cost
        for item, units, price in (
            ("Backorders", self.backlog, products.backorder_cost),
            ("Lost sales", self.lost, products.lost_sale_cost),
            ("Outsourcing", self.outsourced, rules.outsourcing_cost[:, period]),
        ):
            if np.count_nonzero(allowed := np.isfinite(price)):  # what a plan may not do has no price
                costs[item] = np.where(allowed, price, 0.0) @ units.sum(axis=0)
        return costs | self.crates.costs if self.crates else costs

    @property
    def emissions(self) -> dict[str, Floats]:
        """[draw] for each source, in kg: all but the routes'."""
        scenario = self.scenario
        kg = {"Waste": weighted(scenario.products.waste_co2[self.expired.product], self.expired.quantity)}
        if len(self.carried.site) and scenario.has_carrier:
            kg["Carrier"] = self._carrier_km() * scenario.settings.transshipment_co2
        return kg

    @cached_property
    def _priced_age(self) -> Ints:
        return np.minimum(self.lots.age, self.scenario.n_ages - 1)

    def _carrier_km(self) -> Floats:
        km = self.scenario.km[self.decisions.sent.site, self.carried.site]
        return weighted(np.nan_to_num(km), self.carried.quantity)

    def _holding(self) -> Floats:
        holding, (site, product, _, _, left), age = self.scenario.holding, self.lots, self._priced_age
        rates = pick(holding.cost, site, product, age)
        if not holding.step_above.size:
            return weighted(rates, left)
        rates = np.reshape(rates, (-1, 1))
        for step in range(holding.step_above.shape[2]):
            above = self.left[site, product] > holding.step_above[site, product, step, None] + NOTHING
            rates = np.where(above, holding.step_cost[site, product, step, age, None], rates)
        return (rates * left).sum(axis=0)


def weighted(weights: Floats | Ints | float, amounts: Floats) -> Floats:
    """[draw]: the sum over the rows of `amounts`."""
    if not isinstance(weights, np.ndarray):
        return weights * (amounts.sum(axis=0) if amounts.shape[1] == 1 else np.einsum("ij->j", amounts))
    if amounts.size < _THREADED_PRODUCT:
        return weights.dot(amounts)
    return np.einsum("i,ij->j", np.asarray(weights, float), amounts)
