"""What a visit in the coming days is worth to a shop, given the stock that it has."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import room_taken
from solver.plans.evaluator.week.orders import UP, grains, in_grains
from solver.plans.evaluator.week.outlook import running_sums
from solver.plans.evaluator.week.schedule import Schedule, days_to_next


class CoverTable:
    """Its figures are sums over a shop's products."""

    def __init__(self, schedule: Schedule, standing: Schedule, covers: Covers) -> None:
        self.covers, self.schedule, scenario = covers, schedule, covers.outlook.scenario
        products = scenario.products
        ages = np.minimum(standing.ages, schedule.ages)
        too_old = ages > (products.shelf_life - products.min_life)[:, None]
        # For demand that must be met, a run would be added.
        needed = covers.strict | scenario.sites.safety_stock.any() | covers.outlook.has_orders.any(axis=0)
        self.ages = np.where(too_old & needed[:, None], 0, ages)
        self.stock = scenario.opening_stock.sum(axis=3)
        if scenario.inbound is not None:
            self.stock = self.stock + scenario.inbound[:, :, 0]

    def of(self, site: Ints, day: Ints, gap: Ints) -> tuple[Floats, Floats, Floats]:
        """[cover]: the cost, the part of it for missed sales, and the load."""
        covers = self.covers
        found = covers.price(site, day, gap, self.ages.T[day], np.ones(len(self.ages)))
        load = room_taken(covers.outlook.scenario, covers.crate, found.level - found.left)
        return found.cost.sum(axis=1), found.missed_cost.sum(axis=1), load

    def _selling(self, days: Ints, sums: Floats) -> Floats:
        """[site, product]: the opening stock, less what expires unsold before the last of so many days
        [site].
        """
        life = self.covers.outlook.scenario.products.shelf_life[:, None] - np.arange(self.stock.shape[2])
        spoilt = np.zeros(self.stock.shape[:2])
        for ahead in range(1, min(days.max(initial=0), sums.shape[2])):
            ending = np.einsum("ijk,jk->ij", self.stock, life <= ahead)
            spoilt = np.maximum(spoilt, (ending - sums[..., ahead]) * (ahead < days[:, None]))
        return self.stock.sum(axis=2) - spoilt

    def _for_orders(self, days: Ints) -> Floats | float:
        outlook = self.covers.outlook
        return 0.0 if outlook.firm is None else self._selling(days, running_sums(outlook.planned))

    def from_stock(self, days: Ints) -> tuple[Floats, Floats]:
        """[site]: the cost of living on the opening stock for so many days [site], and the part for missed
        sales.
        """
        covers, outlook = self.covers, self.covers.outlook
        site, spans = np.arange(len(days)), np.repeat(days[:, None], self.stock.shape[1], axis=1)
        start = covers.starts(site, 0 * site)
        demand = covers.demand(start, spans)[0]
        there = self._selling(days, outlook.sums[0])
        short, missed = demand.beyond(there), np.zeros(there.shape)
        if covers.rigid:
            due = running_sums(outlook.due)
            kept = outlook.scenario.sites.safety_stock[:, None] * (spans > 0)
            lacking = np.maximum(due[site, :, days] + kept - self._selling(days + (kept[:, 0] > 0), due), 0.0)
            missed += (
                covers.forbidden
                * np.minimum(lacking, 1 + 0.01 * lacking)
                * (lacking > 1e-6)
                * (site > 0)[:, None]
            )
        missed += covers.refusing(
            np.maximum(outlook.for_orders(site, 0 * site, spans) - self._for_orders(days), 0.0)
        )
        missed += short * covers.missed_price[..., 0]
        rate = covers.prices.money * outlook.scenario.holding.cost[..., 0]
        return (missed + covers.holding(start, spans, there + short, rate)).sum(axis=1), missed.sum(axis=1)

    def first_loads(self, first: Ints) -> tuple[Floats, Floats]:
        """[site]: the least that its first visit must bring, and the most that its shelves have use for."""
        outlook, scenario = self.covers.outlook, self.covers.outlook.scenario
        site, day = np.arange(len(first)), np.minimum(first, outlook.n_days - 1)
        until = np.minimum(day + days_to_next(self.schedule.visits)[site, day], outlook.n_days)
        mean, variance = (sums[site, :, until] for sums in outlook.sums)
        due, kept = running_sums(outlook.due), scenario.sites.safety_stock[:, None]
        least = np.maximum(due[site, :, until] + kept - self._selling(until, due), 0.0)
        least = np.minimum(least, due[site, :, until] - due[site, :, day] + kept)
        least = in_grains(least, grains(scenario.products.case_size, scenario.settings.whole_units), UP)
        most = np.maximum(mean + 2 * np.sqrt(variance) - self._selling(until, outlook.sums[0]), 0.0)
        return room_taken(scenario, self.covers.crate, least), room_taken(scenario, self.covers.crate, most)
