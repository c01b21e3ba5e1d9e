"""What each pattern of delivery days costs a shop, and which ones are worth trying for all shops at once."""

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.search.kernels.arrays import COVER, Array
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import capacities, room_taken
from solver.methods.week.costs.runs import PATTERNS, RunChoices, by_age, cost_without_limits, weekly_gaps
from solver.plans.evaluator.week.schedule import weekly_ages
from solver.scenario.scenario import PLANT
from solver.scenario.usual_week import WEEK

BITS = 1 << np.arange(WEEK)
_DAYS = np.arange(WEEK)
_GAPS = np.minimum(weekly_gaps(PATTERNS), WEEK)  # [pattern, weekday]
_BEFORE = (_DAYS - 1 - weekly_ages(PATTERNS)[:, _DAYS - 1]) % WEEK  # the weekday of the visit before
_SAMPLED_SHELVES = 400
_WIDE_RANGE, _SHORTLIST = 50, 3  # beyond so many products, so many patterns of each length are priced in full


def _possible(covers: Covers, sites: Ints) -> tuple[Ints, Ints, Ints]:
    """The covers that these sites' delivery days allow: site, weekday and gap."""
    is_open = covers.outlook.open[sites, :WEEK]
    row, day, gap = (is_open[:, :, None] & is_open[:, (_DAYS[:, None] + _DAYS + 1) % WEEK]).nonzero()
    return sites[row], day, gap + 1


def pattern_table(covers: Covers, running: Bools, caution: Floats) -> Array:
    """[site, pattern, weekday]: each visit's load, with the pattern's cost under Monday."""
    usual = covers.outlook.scenario
    everyone = np.arange(usual.n_sites)
    site, day, gap = _possible(covers, everyone[PLANT + 1 :])
    ages = weekly_ages(running).T
    cost = np.full((usual.n_sites, WEEK, WEEK + 1), np.inf)
    load, buffer = np.zeros((2, usual.n_sites, WEEK, WEEK + 1))
    for some in covers.batches(len(site)):
        at = site[some], day[some], gap[some]
        covered = covers.price(*at, ages[day[some]], caution)
        cost[at], buffer[at] = covered.cost.sum(axis=1), covered.left.sum(axis=1)
        load[at] = room_taken(usual, covers.crate, covered.level - covered.left)

    table = np.zeros((usual.n_sites, len(PATTERNS), WEEK), COVER)
    table["cost"][..., 0] = np.where(PATTERNS, cost[:, _DAYS, _GAPS], 0.0).sum(axis=2)
    table["cost"][:, 0, 0] = covers.unmet(everyone, 0 * everyone, usual.demand.sum(axis=2)).sum(axis=1)
    table["cost"][:, 0, 0] += covers.refusing(usual.firm.sum(axis=2)).sum(axis=1)
    table["cost"][:, 0, 0] += (
        WEEK * usual.n_products * covers.forbidden * (usual.sites.safety_stock > 0) * (everyone != PLANT)
    )
    # A smaller buffer than the last makes a visit lighter, and a larger one can partly wait.
    growth = buffer[:, _DAYS, _GAPS] - buffer[:, _BEFORE, np.take_along_axis(_GAPS, _BEFORE, axis=1)]
    table["units"] = np.maximum(load[:, _DAYS, _GAPS] + 0.5 * growth, 0.0) * PATTERNS
    return table


def plain_weeks(covers: Covers, random: np.random.Generator) -> list[tuple[int, Bools]]:
    """Patterns for all shops alike, each with its best runs [product, weekday], from the most promising.

    The best for each number of delivery days come before the second best. Driving is only estimated.
    """
    usual = covers.outlook.scenario
    sampled = max(_SAMPLED_SHELVES // usual.n_products, 8)
    sites = np.sort(random.permutation(usual.n_retailers)[:sampled]) + 1
    scale = usual.demand.sum() / max(usual.demand[sites].sum(), 1e-9)
    site, day, gap = _possible(covers, sites)
    cost, sent = by_age(covers, site, day, gap, np.ones(usual.n_products))
    row = np.full((usual.n_sites, WEEK, WEEK + 1), -1)
    row[site, day, gap] = np.arange(len(site))
    is_open = covers.outlook.open[PLANT + 1 :, :WEEK]
    rough, driving = [], _Driving(covers)
    for pattern in np.flatnonzero(~(PATTERNS & ~is_open.any(axis=0)).any(axis=1))[1:].tolist():
        visited = nearest_patterns(pattern, is_open[sites - 1])
        rows = np.where(visited, row[sites[:, None], _DAYS, np.minimum(weekly_gaps(visited), WEEK)], -1)
        sums = [
            np.stack([scale * table[on[on >= 0]].sum(axis=0) for on in rows.T], axis=1)
            for table in (cost, sent)
        ]
        driven = driving.cost(visited.mean(axis=0), sums[1][..., 0].sum(axis=0))
        rough.append((driven, pattern, sums))
    if usual.n_products > _WIDE_RANGE:
        rough.sort(key=lambda one: one[0] + cost_without_limits(covers, one[2][0]))
        by_length = ([one for one in rough if one[1].bit_count() == days] for days in range(1, WEEK + 1))
        rough = [one for alike in by_length for one in alike[:_SHORTLIST]]
    found = [
        (RunChoices(covers, *sums).cost.min(axis=1).sum() + driven, pattern, sums)
        for driven, pattern, sums in rough
    ]
    found.sort(key=lambda one: one[0])
    seen, best, ranked = np.zeros(WEEK + 1), found[0][0] if found else 0.0, []
    for value, pattern, sums in found:
        count = PATTERNS[pattern].sum()
        ranked.append((value + 0.01 * abs(best) * seen[count], pattern, sums))
        seen[count] += 1
    ranked.sort(key=lambda one: one[0])
    return [(pattern, PATTERNS[RunChoices(covers, *sums).ranked()[:, 0]]) for _, pattern, sums in ranked[:12]]


def nearest_patterns(pattern: int, is_open: Bools) -> Bools:
    """[site, weekday]: the pattern, but all its delivery days for a shop that cannot have it."""
    return np.where((PATTERNS[pattern] & ~is_open).any(axis=1, keepdims=True), is_open, PATTERNS[pattern])


class _Driving:
    """Trips out and back, and a tour of the shops. Costs are [vehicle type]."""

    def __init__(self, covers: Covers) -> None:
        usual, prices = covers.outlook.scenario, covers.prices
        fleet, km = usual.fleet, np.nan_to_num(usual.km)
        self.shops, self.holds = usual.n_retailers, capacities(usual, covers.crate)
        self.direct = usual.settings.transport == "direct"
        per_km = prices.money * (fleet.cost_per_km + fleet.cost_per_hour / fleet.speed_kmh) + prices.distance
        per_km += prices.co2 * fleet.co2_per_km
        fixed = prices.money * (fleet.fixed_cost + fleet.cost_per_day) + prices.trips
        self.trip = fixed + 2 * per_km * km[PLANT, 1:].mean()
        between = np.sort(km[1:], axis=1)[:, 1:4].mean() * 1.5 * (not self.direct)
        hours = usual.sites.service_minutes[1:].mean() / 60
        self.stop = per_km * between + prices.money * fleet.cost_per_hour * hours

    def cost(self, visited: Floats, loads: Floats) -> float:
        """For the share of the shops that is `visited` on each weekday."""
        shops = visited[:, None] * self.shops
        trips = np.maximum(loads[:, None] / self.holds, shops if self.direct else np.minimum(shops, 1))
        return float((trips * self.trip + shops * self.stop).min(axis=1).sum())
