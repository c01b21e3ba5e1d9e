"""The best level for one visit to a shelf, and what it is expected to cost until the next.

Demand over some days is taken as gamma, by Wilson and Hilferty's approximation: its cube root is normal. The
last unit of the level is worth sending while its chance of saving a sale outweighs its holding and its chance
of expiring. Where goods expire with the cover, that is the newsvendor's rule.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.week.costs.prices import Prices, margins, missed_prices, waste_prices
from solver.plans.evaluator.week.orders import give
from solver.plans.evaluator.week.outlook import Outlook, running_sums
from solver.plans.evaluator.week.schedule import NEVER
from solver.scenario.scenario import PLANT

_LOWEST, _HIGHEST, _HALVINGS = -2.5, 3.7, 8  # of a level's normal score
_TINY = 1e-9


class Gamma:
    def __init__(self, mean: Floats, variance: Floats) -> None:
        self.mean = mean = np.maximum(mean, _TINY)
        self.variance = np.clip(variance, 1e-10 * mean**2, 6 * mean**2)
        skew, root = self.variance / (9 * mean**2), np.cbrt(mean)
        self.centre, self.scale = root * (1 - skew), root * np.sqrt(skew)  # of the cube root

    def level(self, score: Floats) -> Floats:
        root = np.maximum(self.centre + self.scale * score, 0.0)
        return root * root * root

    def beyond(self, level: Floats) -> Floats:
        """The demand that is expected to exceed the level."""
        root = np.cbrt(level)
        score = (root - self.centre) / self.scale
        density = np.exp(-0.5 * score * score) * root / (3 * (2 * np.pi) ** 0.5 * self.scale)
        found = (self.mean - level) * ndtr(-score) + self.variance / self.mean * density
        return np.asarray(np.clip(found, np.maximum(self.mean - level, 0.0), self.mean))

    def within(self, level: Floats) -> Floats:
        """What is expected to be left of the level."""
        return level - self.mean + self.beyond(level)


class Covered(NamedTuple):
    """Each is [cover, product]."""

    cost: Floats
    missed_cost: Floats  # the part for demand that is not met
    buffer: Floats  # as a week has it
    level: Floats
    left: Floats  # for the next visit to top up


class Covers:
    def __init__(self, outlook: Outlook, prices: Prices, crate: int, largest_load: Floats) -> None:
        """`largest_load` [site] is what the largest vehicle that may stop there holds."""
        scenario, self.outlook, self.prices, self.crate = outlook.scenario, outlook, prices, crate
        self.missed_price, self.waste_price = missed_prices(scenario, prices), waste_prices(scenario, prices)
        # Demand that could wait is still lost, or waits for ever, if nothing ever comes.
        self._never_price = np.maximum(self.missed_price, prices.money * margins(scenario) + prices.missed)
        self.largest_load = largest_load
        self.strict: Bools = outlook.due.sum(axis=(0, 2)) > 0
        self.rigid = bool(self.strict.any() or scenario.sites.safety_stock.any())
        """Whether the rules demand some deliveries, so that a full vehicle cannot just leave goods behind."""
        self._twice_summed = running_sums(outlook.sums[0][..., 1:])
        self._products = np.arange(scenario.n_products)
        fleet = scenario.fleet
        trip = (
            fleet.fixed_cost
            + fleet.cost_per_day
            + 2 * fleet.cost_per_km * np.nan_to_num(scenario.km[PLANT]).max()
        )
        dearest = trip.max() + 10 * fleet.cost_per_hour.max() + scenario.production.setup_cost.max()
        self.forbidden = 5 * (dearest + prices.trips + np.abs(self.missed_price).max() + 1)
        """The price of leaving a unit unmet where the rules do not allow it."""

    def _sum(self, sums: Floats, site: Ints, day: Ints, days: Ints) -> Floats:
        """[cover, product], over so many days [cover, product]."""
        start = ((site * sums.shape[1])[:, None] + self._products) * sums.shape[2] + day[:, None]
        return np.asarray(sums.take(start + days) - sums.take(start))

    def demand(self, site: Ints, day: Ints, days: Ints) -> tuple[Gamma, Floats]:
        """With the sum of the days' variances, which leaves out that a product's errors last."""
        mean, variance = (self._sum(sums, site, day, days) for sums in self.outlook.sums)
        errors = self.outlook.errors
        lasting = errors.product**2 * errors.persistence * mean**2 * (1 - 1 / np.maximum(days, 1))
        return Gamma(mean, variance + lasting * (variance > 0)), np.maximum(variance, 0.0)

    def unmet(self, site: Ints, day: Ints, units: Floats) -> Floats:
        """[cover, product]: the cost of demand that is sure to find nothing."""
        price = self._never_price[site, :, self.outlook.periods[day]]
        return np.asarray(units * price + self.forbidden * self.strict * np.minimum(units, 1 + 0.01 * units))

    def refusing(self, ordered: Floats) -> Floats:
        """What it costs besides if these units are firm orders."""
        return np.asarray(self.forbidden * np.minimum(ordered, 1 + 0.01 * ordered) * (ordered > 1e-6))

    @cached_property
    def _ordered(self) -> Floats:
        assert self.outlook.firm is not None
        return running_sums(self.outlook.firm)

    def holding(self, site: Ints, day: Ints, days: Ints, level: Floats, rate: Floats) -> Floats:
        """Of a level that meets all the demand."""
        before = self.outlook.sums[0][site, :, day]
        sold = self._sum(self._twice_summed, site, day, days) - days * before
        return np.asarray(rate * np.maximum(days * level - sold, 0.0))

    def price(self, site: Ints, day: Ints, gap: Ints, ages: Ints, caution: Floats) -> Covered:
        """For visits on `day` [cover] and again after `gap` days, that bring goods of these `ages` [cover,
        product].

        Goods that outlast a cover may expire in a later one. A product's `caution` scales how much of that
        counts.
        """
        outlook, prices, scenario = self.outlook, self.prices, self.outlook.scenario
        products, period, ahead = scenario.products, outlook.periods[day], (outlook.n_days - day)[:, None]
        life = np.where(ages < NEVER, products.shelf_life - ages, 0.0)
        life = np.where(life >= products.min_life, life, 0.0)
        days = np.minimum(np.minimum(gap[:, None], life), ahead).astype(np.int64)
        (cover, variance), seen = self.demand(site, day, days), np.minimum(life, ahead).astype(np.int64)
        lifetime = self.demand(site, day, seen)[0]
        overlap = np.where(life > days, caution * np.sqrt(days / np.maximum(life, 1)), 1.0) * (life <= ahead)
        wasting, missing = self.waste_price * overlap, self.missed_price[site, :, period]
        age = np.minimum(ages + days // 2, scenario.n_ages - 1)
        rate = prices.money * scenario.holding.cost[site[:, None], self._products, age] + prices.age

        start, slope = (cover.centre - lifetime.centre) / lifetime.scale, cover.scale / lifetime.scale
        score, step = np.full(days.shape, (_LOWEST + _HIGHEST) / 2), (_HIGHEST - _LOWEST) / 4
        gain, sure_cost = missing + rate, rate * days
        for _ in range(_HALVINGS):
            pays = gain * ndtr(-score) > sure_cost + wasting * ndtr(start + slope * score)
            score += np.where(pays, step, -step)
            step /= 2
        least = cover.mean * (self.strict | np.isfinite(products.backorder_cost))
        ordered = outlook.for_orders(site, day, days)
        level = self._in_room(
            site,
            day,
            np.maximum(cover.level(score), np.maximum(least, ordered)),
            np.sqrt(cover.variance),
            score,
        )

        short, waste = cover.beyond(level), overlap * lifetime.within(level)
        wanted = self._sum(outlook.sums[0], site, day, np.minimum(gap[:, None], ahead) + 0 * days)
        refused = np.maximum(least - level, 0.0)
        missed_cost = missing * (short - refused) + self.unmet(
            site, day, np.maximum(wanted - cover.mean, 0) + refused
        )
        sold = cover.mean - short
        cost = missed_cost + self.waste_price * waste + self.holding(site, day, days, level + short, rate)
        cost += prices.age * ages * sold + self._delivering(site, period, sold, sold + waste, age)
        without, safety = self.unmet(site, day, wanted), scenario.sites.safety_stock[site, None]
        if outlook.firm is not None:
            until = np.minimum(gap[:, None], ahead) + 0 * days
            covered, firm = (self._sum(self._ordered, site, day, span) for span in (days, until))
            unmet = self.refusing(firm - covered + np.clip(ordered - level, 0.0, covered))
            cost, missed_cost, without = cost + unmet, missed_cost + unmet, without + self.refusing(firm)
        if safety.any():  # it has to outlast the cover by a day, and is thrown away whenever it cannot sell
            unsafe = self.forbidden * (safety > 0) * (life <= gap[:, None])
            kept = safety * (
                rate * days + self.waste_price * days / np.maximum(life, 1) * (lifetime.mean < safety)
            )
            cost, missed_cost = cost + unsafe + kept, missed_cost + unsafe
            without = np.where(safety > 0, cost + 1, without)
        sent = (days > 0) & ((cover.mean > 1e-6) | (safety > 0)) & (cost < without)
        spread = np.sqrt(variance)
        buffer = np.where(spread > 0, (level - cover.mean) / np.maximum(spread, _TINY), 0.0).round(2)
        always = self.strict | (safety > 0)
        return Covered(
            cost=np.where(sent, cost, without),
            missed_cost=np.where(sent, missed_cost, without),
            buffer=np.where(sent, buffer, np.where(always, 0.0, np.nan)),
            level=level * sent,
            left=np.maximum(level - sold - waste, 0.0) * sent,
        )

    def _in_room(self, site: Ints, day: Ints, level: Floats, spread: Floats, score: Floats) -> Floats:
        """The levels give way as they do in the morning rule."""
        scenario = self.outlook.scenario
        sold = self.outlook.mean[site, :, day] * (scenario.settings.capacity_rule == "end_of_period")
        level = np.minimum(level, scenario.holding.capacity[site] + sold)
        room = np.minimum(
            scenario.sites.capacity[site] + sold.sum(axis=1), self.largest_load[site] + spread.sum(axis=1)
        )
        spread = give(level, spread, score)
        for _ in range(4):
            if not (over := np.flatnonzero(level.sum(axis=1) > room + 1e-6)).size:
                break
            giving = spread[over] * (level[over] > 0)
            cut = (level[over].sum(axis=1) - room[over]) / giving.sum(axis=1)
            level[over] = np.maximum(level[over] - cut[:, None] * giving, 0.0)
        return level

    def _delivering(self, site: Ints, period: Ints, sold: Floats, sent: Floats, age: Ints) -> Floats:
        """Orders, crates, and the lower price of older goods."""
        scenario, crates, kind = self.outlook.scenario, self.outlook.scenario.crates, self.crate
        cost = scenario.sites.order_cost[site, None] * np.minimum(sent, 1.0)
        if scenario.prices.strides[3] and scenario.n_ages > 1:
            at = site[:, None], self._products, period[:, None]
            cost = cost + sold * (scenario.prices[*at, 0, kind] - scenario.prices[*at, age, kind])
        if crates:
            lost = crates.loss_rate[kind] if crates.returnable[kind] else 1.0
            back = crates.return_cost[kind] * crates.returnable[kind] + lost * crates.purchase_cost[kind]
            cost = cost + (crates.delivery_cost[kind] + back) * crates_needed(sent, crates.capacity[kind])
        return np.asarray(self.prices.money * cost)


def crates_needed(units: Floats, size: float) -> Floats:
    """On average, as the last of a product's crates is half full."""
    return np.asarray(np.maximum(units / size + 0.5 * (1 - 1 / max(size, 1)), 1.0) * np.minimum(units, 1.0))
