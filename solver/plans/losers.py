"""The shops and products that a plan serves badly or drops, which its totals hide."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.weekdays import SHORT
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.expected import expected_shelves
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.wording import day_name, listing
from solver.scenario.scenario import Scenario

# Shares of the demand that is not met on time
BAD_OVERALL, BAD_DAY, ALL = 0.1, 0.5, 0.995
MOST_NAMED, MOST_DAYS = 5, 3


@dataclass(frozen=True, eq=False)
class ShelfFigures:
    """Each array is [site, product, period], and a mean where demand is uncertain."""

    demand: Floats
    missed: Floats  # not met on time
    waste: Floats
    periods: Sequence[str]


@dataclass(frozen=True)
class Loser:
    name: str
    how: str
    missed: float

    def __str__(self) -> str:
        return f"{self.name} ({self.how})"


def shelves_of(scenario: Scenario, found: Evaluation, as_week: bool = False) -> ShelfFigures:
    """What lies behind the plan's own totals: an average week's, the expected ones, or those as planned."""
    if as_week and found.week:
        return ShelfFigures(found.week.demand, found.week.missed, found.week.waste, SHORT)
    periods = _period_names(scenario)
    if not scenario.has_spread:
        return ShelfFigures(scenario.demand, found.shortages.not_on_time, found.goods.waste, periods)
    demand, missed, waste = expected_shelves(scenario, found)
    return ShelfFigures(demand, missed, waste, periods)


def losers_of(scenario: Scenario, shelves: ShelfFigures) -> dict[str, list[Loser]]:
    """Under a title for each kind that has any, those who miss most first."""
    sites, products = scenario.sites, scenario.products.ids
    shops = [
        name if sites.names.count(name) == 1 else f"{name} {code}"
        for name, code in zip(sites.names, sites.ids, strict=True)
    ]
    least = 0.5 if scenario.settings.whole_units else NOTHING
    every = {"Shops served badly": _served_badly(shelves, shops, 1, least)}
    if len(products) > 1:
        every["Products served badly"] = _served_badly(shelves, products, 0, least)
        every["Dropped at some shops"] = _dropped(shelves, shops, products, least)
    return {title: sorted(found, key=lambda one: -one.missed) for title, found in every.items() if found}


def who_loses(scenario: Scenario, found: Evaluation, as_week: bool = False) -> list[str]:
    """A sentence for each kind of loser. There are none if the plan serves everybody well."""
    when = " in an average week" if as_week and found.week else ""
    return _sentences(losers_of(scenario, shelves_of(scenario, found, as_week)), when)


def who_loses_today(scenario: Scenario, found: Evaluation) -> list[str]:
    """For a morning's plan, whose later days will be planned again: its first day, and its standing week."""
    days = shelves_of(scenario, found)
    first = replace(days, demand=days.demand[..., :1], missed=days.missed[..., :1])
    weekly = who_loses(scenario, found, as_week=True) if found.week else []
    return _sentences(losers_of(scenario, first), " today") + weekly


def some_of(names: Sequence[object], most: int) -> str:
    rest = len(names) - most
    return listing([*map(str, names[:most]), *[f"{rest:,} more"] * (rest > 0)])


def _sentences(losers: dict[str, list[Loser]], when: str) -> list[str]:
    return [f"{title}{when}: {some_of(found, MOST_NAMED)}." for title, found in losers.items()]


def _period_names(scenario: Scenario) -> list[str]:
    if scenario.dates:
        return list(map(day_name, scenario.dates))
    return [f"{scenario.settings.period} {period + 1}" for period in range(scenario.n_periods)]


def _misses(missed: Floats, demand: Floats, share: float, least: float) -> Bools:
    return (missed >= least) & (missed >= share * demand - NOTHING)


def _served_badly(shelves: ShelfFigures, names: Sequence[str], summed: int, least: float) -> list[Loser]:
    demand, missed = shelves.demand.sum(axis=summed), shelves.missed.sum(axis=summed)
    wanted, short = demand.sum(axis=1), missed.sum(axis=1)
    overall, nothing = (_misses(short, wanted, share, least) for share in (BAD_OVERALL, ALL))
    bad, empty = (_misses(missed, demand, share, least) for share in (BAD_DAY, ALL))
    losers = []
    for index in np.flatnonzero(overall | bad.any(axis=1)).tolist():
        if nothing[index]:
            losers.append(Loser(names[index], "all demand missed", float(short[index])))
            continue
        words = [f"{short[index] / wanted[index]:.0%} missed".replace("100%", "99%")] * bool(overall[index])
        for word, marked in (("nothing", empty[index]), ("half or more missed", bad[index] & ~empty[index])):
            if marked.any() and len(marked) > 1:
                days = [shelves.periods[period] for period in np.flatnonzero(marked).tolist()]
                words.append(f"{word} on {some_of(days, MOST_DAYS)}")
        losers.append(Loser(names[index], "; ".join(words), float(short[index])))
    return losers


def _dropped(
    shelves: ShelfFigures, shops: Sequence[str], products: Sequence[str], least: float
) -> list[Loser]:
    """Products that a shop never gets, although it gets others and other shops get them."""
    demand, missed = shelves.demand.sum(axis=2), shelves.missed.sum(axis=2)
    dropped = _misses(missed, demand, ALL, least)
    for axis in (0, 1):
        dropped &= ~_misses(missed.sum(axis, keepdims=True), demand.sum(axis, keepdims=True), ALL, least)
    return [
        Loser(
            products[product],
            f"at {some_of([shops[site] for site in np.where(dropped[:, product])[0].tolist()], MOST_DAYS)}",
            float(missed[dropped[:, product], product].sum()),
        )
        for product in np.flatnonzero(dropped.any(axis=0)).tolist()
    ]
