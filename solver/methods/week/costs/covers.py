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
from solver.plans.evaluator.ledger import excess, pick, totals
from solver.plans.evaluator.week.orders import give
from solver.plans.evaluator.week.outlook import Outlook, running_sums
from solver.plans.evaluator.week.schedule import NEVER
from solver.scenario.scenario import PLANT, Scenario

_LOWEST, _HIGHEST, _HALVINGS = -2.5, 3.7, 8  # of a level's normal score
_TINY = 1e-9
_AT_ONCE = 2**16  # covers times products. More would take much memory, and be slower for missing the cache
_STEPS, _REACH = 512, 8  # of the table below: its entries for each standard deviation, and how far it goes
_NORMAL = ndtr((np.arange(2 * _REACH * _STEPS) + 0.5) / _STEPS - _REACH)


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


def _best_scores(cover: Gamma, lifetime: Gamma, gain: Floats, sure_cost: Floats, wasting: Floats) -> Floats:
    """Of the levels whose last unit just pays."""

    def chance(steps: Floats) -> Floats:
        return _NORMAL.take(steps.astype(np.intp), mode="clip")

    start = _STEPS * (_REACH + (cover.centre - lifetime.centre) / lifetime.scale)
    slope, step = cover.scale / lifetime.scale, _STEPS * (_HIGHEST - _LOWEST) / 4
    score = np.full(gain.shape, _STEPS * (_LOWEST + _HIGHEST) / 2)
    for _ in range(_HALVINGS):
        pays = gain * chance(_STEPS * _REACH - score) > sure_cost + wasting * chance(start + slope * score)
        score += pays * (2 * step) - step
        step /= 2
    return score / _STEPS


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
        self.missed_price = np.ascontiguousarray(missed_prices(scenario, prices))
        self.waste_price = waste_prices(scenario, prices)
        # Demand that could wait is still lost, or waits for ever, if nothing ever comes.
        self._never_price = np.maximum(self.missed_price, prices.money * margins(scenario) + prices.missed)
        self.largest_load = largest_load
        self.strict: Bools = outlook.due.sum(axis=(0, 2)) > 0
        self.rigid = bool(self.strict.any() or scenario.sites.safety_stock.any())
        """Whether the rules demand some deliveries, so that a full vehicle cannot just leave goods behind."""
        self._twice_summed = running_sums(outlook.sums[0][..., 1:])
        fleet = scenario.fleet
        trip = (
            fleet.fixed_cost
            + fleet.cost_per_day
            + 2 * fleet.cost_per_km * np.nan_to_num(scenario.km[PLANT]).max()
        )
        dearest = trip.max() + 10 * fleet.cost_per_hour.max() + scenario.production.setup_cost.max()
        self.forbidden = 5 * (dearest + prices.trips + np.abs(self.missed_price).max() + 1)
        """The price of leaving a unit unmet where the rules do not allow it."""

    def starts(self, site: Ints, day: Ints) -> Ints:
        """[cover, product]: where each shelf's day lies in the outlook's running sums. See `_at`."""
        sites, products, _ = self.outlook.mean.shape
        return ((day * sites + site) * products)[:, None] + np.arange(products)

    def demand(self, start: Ints, days: Ints) -> tuple[Gamma, Floats]:
        """With the sum of the days' variances, which leaves out that a product's errors last."""
        mean, variance = (_over(sums, start, days) for sums in self.outlook.sums)
        errors = self.outlook.errors
        lasting = errors.product**2 * errors.persistence * mean**2 * (1 - 1 / np.maximum(days, 1))
        return Gamma(mean, variance + lasting * (variance > 0)), np.maximum(variance, 0.0)

    def unmet(self, site: Ints, day: Ints, units: Floats) -> Floats:
        """[cover, product]: the cost of demand that is sure to find nothing."""
        return self._unmet(self._never_price[site, :, self.outlook.periods[day]], self.strict, units)

    def _unmet(self, price: Floats, strict: Bools, units: Floats) -> Floats:
        if not strict.any():
            return units * price
        return np.asarray(units * price + self.forbidden * strict * np.minimum(units, 1 + 0.01 * units))

    def refusing(self, ordered: Floats) -> Floats:
        """What it costs besides if these units are firm orders."""
        return np.asarray(self.forbidden * np.minimum(ordered, 1 + 0.01 * ordered) * (ordered > 1e-6))

    @cached_property
    def _ordered(self) -> Floats:
        assert self.outlook.firm is not None
        return running_sums(self.outlook.firm)

    def holding(self, start: Ints, days: Ints, level: Floats, rate: Floats) -> Floats:
        """Of a level that meets all the demand."""
        sold = _over(self._twice_summed, start, days) - days * _at(self.outlook.sums[0], start)
        return np.asarray(rate * np.maximum(days * level - sold, 0.0))

    def batches(self, count: int) -> list[slice]:
        """Of so many covers, each small enough to be priced at once."""
        size = max(_AT_ONCE // len(self.strict), 1)
        return [slice(first, first + size) for first in range(0, count, size)]

    def price(self, site: Ints, day: Ints, gap: Ints, ages: Ints, caution: Floats) -> Covered:
        """For visits on `day` [cover] and again after `gap` days, that bring goods of these `ages` [cover,
        product].

        Goods that outlast a cover may expire in a later one. A product's `caution` scales how much of that
        counts.
        """
        found = np.empty((len(Covered._fields), *ages.shape))
        for some in self.batches(len(site)):
            self._price(site[some], day[some], gap[some], ages[some], caution, Covered(*found[:, some]))
        return Covered(*found)

    def _price(self, site: Ints, day: Ints, gap: Ints, ages: Ints, caution: Floats, found: Covered) -> None:
        """Fills in what sending nothing costs, and then prices only the shelves that a visit could supply."""
        outlook, prices, scenario = self.outlook, self.prices, self.outlook.scenario
        products, ahead, start = scenario.products, outlook.n_days - day, self.starts(site, day)
        life = np.where(ages < NEVER, products.shelf_life - ages, 0.0)
        life *= life >= products.min_life
        until, safety = np.minimum(gap, ahead)[:, None], scenario.sites.safety_stock[site, None]
        days, wanted = np.minimum(until, life).astype(np.int64), _over(outlook.sums[0], start, until)
        firm = None if outlook.firm is None else _over(self._ordered, start, until)
        without = self.unmet(site, day, wanted) + (0.0 if firm is None else self.refusing(firm))
        found.cost[:] = found.missed_cost[:] = without
        found.buffer[:] = np.where(self.strict | (safety > 0), 0.0, np.nan)
        found.level[:] = found.left[:] = 0.0

        cells = np.flatnonzero(((days > 0) & (wanted > 1e-6)) | (safety > 0))
        row, product = np.divmod(cells, scenario.n_products)
        ordered = 0.0 if firm is None else outlook.for_orders(site, day, days).take(cells)
        start, days, ages = (counts.take(cells) for counts in (start, days, ages))
        life, wanted, without = (amounts.take(cells) for amounts in (life, wanted, without))
        shop, period, strict = site[row], outlook.periods[day][row], self.strict[product]
        ahead, safety, waste_price = ahead[row], safety.take(row), self.waste_price[product]
        cover, variance = self.demand(start, days)
        lifetime = self.demand(start, np.minimum(life, ahead).astype(np.int64))[0]
        overlap = np.where(life > days, caution[product] * np.sqrt(days / np.maximum(life, 1)), 1.0)
        overlap *= life <= ahead
        priced_at = (shop * scenario.n_products + product) * scenario.n_periods + period
        missing, age = self.missed_price.take(priced_at), np.minimum(ages + days // 2, scenario.n_ages - 1)
        rate = prices.money * pick(scenario.holding.cost, shop, product, age) + prices.age

        score = _best_scores(cover, lifetime, missing + rate, rate * days, waste_price * overlap)
        least = cover.mean * (strict | np.isfinite(products.backorder_cost)[product])
        level = np.maximum(cover.level(score), np.maximum(least, ordered))
        level = self._in_room(site, day, cells, level, np.sqrt(cover.variance), score)

        short, waste = cover.beyond(level), overlap * lifetime.within(level)
        refused, sold = np.maximum(least - level, 0.0), cover.mean - short
        missed_cost = missing * (short - refused) + self._unmet(
            self._never_price.take(priced_at), strict, np.maximum(wanted - cover.mean, 0) + refused
        )
        cost = missed_cost + waste_price * waste + self.holding(start, days, level + short, rate)
        cost += prices.age * ages * sold + self._delivering(shop, product, period, sold, sold + waste, age)
        if firm is not None:
            covered = _over(self._ordered, start, days)
            unmet = self.refusing(firm.take(cells) - covered + np.clip(ordered - level, 0.0, covered))
            cost, missed_cost = cost + unmet, missed_cost + unmet
        if safety.any():  # it has to outlast the cover by a day, and is thrown away whenever it cannot sell
            unsafe = self.forbidden * (safety > 0) * (life <= gap[row])
            kept = safety * (
                rate * days + waste_price * days / np.maximum(life, 1) * (lifetime.mean < safety)
            )
            cost, missed_cost = cost + unsafe + kept, missed_cost + unsafe
            without = np.where(safety > 0, cost + 1, without)
            found.cost.ravel()[cells] = found.missed_cost.ravel()[cells] = without
        sent = np.flatnonzero((days > 0) & ((cover.mean > 1e-6) | (safety > 0)) & (cost < without))
        spread, cells = np.sqrt(variance), cells[sent]
        buffer = np.where(spread > 0, (level - cover.mean) / np.maximum(spread, _TINY), 0.0).round(2)
        left = np.maximum(level - sold - waste, 0.0)
        for table, values in zip(found, (cost, missed_cost, buffer, level, left), strict=True):
            table.ravel()[cells] = values[sent]

    def _in_room(
        self, site: Ints, day: Ints, cells: Ints, level: Floats, spread: Floats, score: Floats
    ) -> Floats:
        """The levels of these `cells` of [cover, product] give way as they do in the morning rule."""
        scenario = self.outlook.scenario
        row, sold = cells // scenario.n_products, self.outlook.mean[site, :, day]
        sold *= scenario.settings.capacity_rule == "end_of_period"

        def by_cover(values: Floats) -> Floats:
            return totals(site.shape, (row,), values)

        level = np.minimum(level, (scenario.holding.capacity[site] + sold).take(cells))
        room = np.minimum(
            scenario.sites.capacity[site] + sold.sum(axis=1), self.largest_load[site] + by_cover(spread)
        )
        spread = give(level, spread, score)
        for _ in range(4):
            if not (over := excess(by_cover(level), room)).any():
                break
            giving = spread * (level > 0)
            level = np.maximum(level - (over / np.maximum(by_cover(giving), _TINY))[row] * giving, 0.0)
        return level

    def _delivering(
        self, site: Ints, product: Ints, period: Ints, sold: Floats, sent: Floats, age: Ints
    ) -> Floats:
        """Orders, crates, and the lower price of older goods."""
        scenario, crates, kind = self.outlook.scenario, self.outlook.scenario.crates, self.crate
        cost = scenario.sites.order_cost[site] * np.minimum(sent, 1.0)
        if scenario.prices.strides[3] and scenario.n_ages > 1:
            at = site, product, period
            cost = cost + sold * (scenario.prices[*at, 0, kind] - scenario.prices[*at, age, kind])
        if crates:
            lost = crates.loss_rate[kind] if crates.returnable[kind] else 1.0
            back = crates.return_cost[kind] * crates.returnable[kind] + lost * crates.purchase_cost[kind]
            cost = cost + (crates.delivery_cost[kind] + back) * crates_needed(scenario, kind, sent)
        return np.asarray(self.prices.money * cost)


def _at(sums: Floats, start: Ints) -> Floats:
    """From running sums [site, product, day], by the position in memory."""
    return sums.transpose(2, 0, 1).take(start)


def _over(sums: Floats, start: Ints, days: Ints) -> Floats:
    """The total of so many days, from running sums."""
    return _at(sums, start + days * sums[..., 0].size) - _at(sums, start)


def crates_needed(scenario: Scenario, kind: int, units: Floats) -> Floats:
    """For each product on average, as its last crate is half full. In mixed crates, all share that one."""
    assert scenario.crates is not None
    size = scenario.crates.capacity[kind]
    share = 1 / scenario.n_products if scenario.crates.mixed[kind] else 1
    packed = np.maximum(units / size + 0.5 * share * (1 - 1 / max(size, 1)), share)
    return np.asarray(packed * np.minimum(units, 1.0))
