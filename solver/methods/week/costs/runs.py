"""Each product's production days, given the visits."""

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.week.costs.covers import Covers
from solver.plans.evaluator.week.schedule import NEVER, days_to_next, weekly_ages
from solver.scenario.scenario import PLANT
from solver.scenario.usual_week import WEEK

PATTERNS: Bools = (np.arange(2**WEEK)[:, None] >> np.arange(WEEK) & 1).astype(bool)
"""[pattern, weekday]: every set of weekdays, by its bits."""

AGES = np.append(np.arange(WEEK), NEVER)
_PATTERN_AGES = np.minimum(weekly_ages(PATTERNS), WEEK)  # positions in AGES
_MADE_ON = (np.arange(WEEK) - _PATTERN_AGES) % WEEK
_SUPPLIES = (_MADE_ON[:, None] == np.arange(WEEK)[:, None]) & PATTERNS[..., None]  # [pattern, run, visit]
_WAITING = (np.arange(WEEK)[:, None] - _MADE_ON[:, None]) % WEEK < _PATTERN_AGES[:, None]  # by night, not run
_EARLIER = 0.1  # of a missed sale: the price of a unit that has to be made in an earlier run


def weekly_gaps(visited: Bools) -> Ints:
    """[..., weekday]: the days until the next visit, in a week that repeats."""
    return days_to_next(np.concatenate([visited, visited], axis=-1))[..., :WEEK]


def by_age(covers: Covers, site: Ints, day: Ints, gap: Ints, caution: Floats) -> tuple[Floats, Floats]:
    """[cover, product, age]: the cost of each cover and what it takes from the plant, for each of AGES."""
    life = covers.outlook.scenario.products.shelf_life
    found = {}
    for age in {*AGES[life.max() > AGES].tolist(), NEVER}:
        covered = covers.price(site, day, gap, np.full((len(site), len(life)), age), caution)
        found[age] = covered.cost, covered.level - covered.left
    cost, sent = (
        np.stack([found.get(age, found[NEVER])[part] for age in AGES.tolist()], axis=2) for part in (0, 1)
    )
    return cost, sent


def cost_without_limits(covers: Covers, cost: Floats) -> float:
    """Of the covers [product, weekday, age] and the setups, if each product has its cheapest runs."""
    setups = covers.prices.money * covers.outlook.scenario.production.setup_cost @ PATTERNS.T
    return float((cost[:, np.arange(WEEK), _PATTERN_AGES].sum(axis=2) + setups).min(axis=1).sum())


class RunChoices:
    """What every pattern of runs costs each product. Arrays are [product, pattern, ...]."""

    def __init__(self, covers: Covers, cost: Floats, sent: Floats) -> None:
        """`cost` and `sent` are [product, weekday, age], summed over the visits."""
        usual, money, days = covers.outlook.scenario, covers.prices.money, np.arange(WEEK)
        rules, products, self.usual = usual.production, usual.products, usual
        leaving = sent[:, days, _PATTERN_AGES]
        self.lots = lots = np.einsum("pkv,krv->pkr", leaving, _SUPPLIES.astype(float))
        missing = np.average(covers.missed_price, axis=(0, 2), weights=usual.demand + 1e-12).clip(0)
        self.missing = missing = missing + 0.01 * covers.forbidden * covers.strict
        holding = money * usual.holding.cost[PLANT, :, :1, None]
        per_unit = money * (rules.unit_cost - rules.unit_cost.min(axis=1, keepdims=True))
        self.cost = (
            cost[:, days, _PATTERN_AGES] + leaving * _PATTERN_AGES * holding + lots * per_unit[:, None]
        ).sum(axis=2)
        self.cost += money * rules.setup_cost @ PATTERNS.T

        lasts = (products.shelf_life - products.min_life)[:, None, None] >= weekly_gaps(PATTERNS) + 1
        too_many = np.maximum(lots - rules.capacity[:, None], 0.0)
        overall = np.maximum(lots.sum(axis=2) - np.minimum(rules.capacity, 1e15) @ PATTERNS.T, 0.0)
        self.cost += missing[:, None] * ((too_many * np.where(lasts, _EARLIER, 1.0)).sum(axis=2) + overall)
        in_vain = np.maximum(rules.min_run[:, None] - lots, 0.25 * rules.batch_size[:, None]) * PATTERNS
        self.cost += covers.waste_price[:, None] * (in_vain * np.where(lasts, _EARLIER, 1.0)).sum(axis=2)
        if usual.sites.safety_stock[PLANT]:
            self.cost += covers.forbidden * (
                weekly_ages(PATTERNS) + 1 >= products.shelf_life[:, None, None]
            ).sum(axis=2)
        self.cost[((rules.capacity <= 0) @ PATTERNS.T) | ((rules.minimum > 0) @ ~PATTERNS.T)] = np.inf
        self.cost[np.isinf(self.cost).all(axis=1), 0] = 0.0
        self.stored = np.einsum("pkv,knv->pkn", leaving, _WAITING.astype(float))
        over = np.maximum(self.stored - usual.holding.capacity[PLANT, :, None, None], 0.0)
        self.cost += missing[:, None] * over.sum(axis=2)

    def ranked(self) -> Ints:
        """[product, rank]: patterns from the best, given that the other products have theirs."""
        usual, cost = self.usual, self.cost.copy()
        rules, shared = usual.production, []
        if np.isfinite(room := usual.sites.capacity[PLANT]):
            shared.append(
                (np.arange(usual.n_products), self.stored, np.full(WEEK, room), np.ones(usual.n_products))
            )
        minutes = self.lots * rules.minutes_per_unit[:, None] + PATTERNS * rules.setup_minutes[:, None]
        pace = minutes[:, -1].sum(axis=1) / np.maximum(self.lots[:, -1].sum(axis=1), 1e-9)
        for line in range(len(usual.lines.ids)):
            shared.append(
                (np.flatnonzero(usual.products.line == line), minutes, usual.lines.minutes[line], pace)
            )
        best = cost.argmin(axis=1)
        for strength in (0.05, 0.2, 0.5, 0.5) if shared else ():
            for product in range(usual.n_products):
                cost[product] = self.cost[product]
                for members, use, limit, per_unit in shared:
                    if product in members:
                        others = members[members != product]
                        over = np.maximum(use[others, best[others]].sum(axis=0) + use[product] - limit, 0.0)
                        price = self.missing[members].mean() / max(per_unit[members].mean(), 1e-9)
                        cost[product] += strength * price * over.sum(axis=1)
                best[product] = cost[product].argmin()
        order = cost.argsort(axis=1, kind="stable")
        return np.where(np.isfinite(np.take_along_axis(cost, order, axis=1)), order, order[:, :1])


def run_choices(covers: Covers, visited: Bools, caution: Floats) -> RunChoices:
    (site, day), sums = visited.nonzero(), np.zeros((2, len(caution), WEEK, len(AGES)))
    gap = weekly_gaps(visited)[site, day]
    for some in covers.batches(len(site)):
        for total, table in zip(sums, by_age(covers, site[some], day[some], gap[some], caution), strict=True):
            total += np.stack([table[day[some] == weekday].sum(axis=0) for weekday in range(WEEK)], axis=1)
    return RunChoices(covers, *sums)
