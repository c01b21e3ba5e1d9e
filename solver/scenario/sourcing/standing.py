"""The supply that a standing week keeps to, and each site's scenario under it on any days."""

import threading
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import Sourcing, demand_by_site, granted_in_shares, most_made
from solver.scenario.sourcing.view import site_scenario
from solver.scenario.sourcing.ways import Way, ages_on_arrival, can_supply, find_ways, plants_of, timetable
from solver.scenario.usual_week import WEEK, usual_week

IF_NEEDED = 0.001
"""The share of a run that a site may order from, but usually does not."""

_REMEMBERED = 4  # sets of sites' scenarios, for each scenario


@dataclass(frozen=True, eq=False)
class StandingSupply:
    """Which runs each site draws on. A maker's capacity is shared out in proportion to the `shares`."""

    paths: tuple[tuple[int, ...], ...]  # the plants and depots that goods pass, from their maker on
    shares: Floats  # [path, product, weekday of the run]: in units of a usual week

    def plain(self) -> list[Any]:
        """As lists, which `of` reads back."""
        return [self.paths, self.shares.shape, self.shares.ravel().tolist()]

    @staticmethod
    def of(plain: list[Any] | None) -> "StandingSupply | None":
        return StandingSupply(tuple(map(tuple, plain[0])), np.reshape(plain[2], plain[1])) if plain else None


class Pipeline(NamedTuple):
    """Goods of a run that was started before the first period, which have a trunk still to take."""

    way: int  # what is left of theirs
    period: int  # from when they are at its source
    arrives: int
    ages: Ints  # [product], in `period`
    there: Floats  # [product]: all that the source then has of that age


@dataclass(frozen=True, eq=False)
class SitesApart:
    """A scenario's sites under a standing supply."""

    sourcing: Sourcing
    usual: Sourcing  # for the usual week
    pipelines: tuple[Pipeline, ...]
    scenarios: dict[int, Scenario]  # of the sites that have shops. They can order what is in the pipelines


_known: WeakKeyDictionary[Scenario, dict[object, SitesApart]] = WeakKeyDictionary()
_lock = threading.Lock()


def supply_under(usual: Scenario, sourcing: Sourcing) -> StandingSupply:
    """Of a sourcing for the usual week.

    Where that names no orders, a site's demand is spread over its days.
    """
    may_order, ordered = sourcing.granted > 0, sourcing.ordered
    if ordered is None:
        wanted = demand_by_site(usual, sourcing.served_from).sum(axis=2)[[way.end for way in sourcing.ways]]
        ordered = may_order * (wanted / may_order.sum(axis=2).clip(1))[..., None]
    shares = np.maximum(ordered.round(3), IF_NEEDED * may_order)
    used = np.flatnonzero(may_order.any(axis=(1, 2)))
    paths = {path_of(usual, sourcing.ways[way]): way for way in used.tolist()}
    return StandingSupply(tuple(sorted(paths)), shares[[paths[path] for path in sorted(paths)]])


NO_SUPPLY = StandingSupply((), np.zeros((0, 1, WEEK)))
"""Under it, each site draws on its freshest source."""


def missing_trunk(scenario: Scenario, supply: StandingSupply) -> tuple[int, int] | None:
    """The ends of one that the supply takes, and the scenario does not have."""
    links = _links(scenario)
    return next((leg for path in supply.paths for leg in pairwise(path) if leg not in links), None)


def sites_apart(scenario: Scenario, supply: StandingSupply, served_from: Ints) -> SitesApart:
    """The same arguments give the same object, so that what is kept for its scenarios is found again."""
    key = (supply.paths, supply.shares.tobytes(), served_from.tobytes())
    with _lock:
        known = _known.setdefault(scenario, {})
        if key not in known:
            known[key] = _apart(scenario, usual_week(scenario), supply, served_from)
            for old in list(known)[:-_REMEMBERED]:
                del known[old]
        return known[key]


def _links(scenario: Scenario) -> dict[tuple[int, int], int]:
    trunks = plants_of(scenario).trunks
    return {
        leg: trunk for trunk, leg in enumerate(zip(trunks.source.tolist(), trunks.end.tolist(), strict=True))
    }


def path_of(scenario: Scenario, way: Way) -> tuple[int, ...]:
    return (way.source, *plants_of(scenario).trunks.end[list(way.trunks)].tolist())


def _apart(scenario: Scenario, usual: Scenario, supply: StandingSupply, served_from: Ints) -> SitesApart:
    assert scenario.weekdays
    links, weekdays = _links(scenario), list(scenario.weekdays)
    paths = [path_of(usual, way) for way in find_ways(usual)]
    paths = list(dict.fromkeys([*paths, *(path[at:] for path in supply.paths for at in range(len(path)))]))
    ways = tuple(Way(path[0], path[-1], tuple(map(links.__getitem__, pairwise(path)))) for path in paths)
    shares = np.zeros((len(ways), scenario.n_products, WEEK))
    np.add.at(shares, np.array([paths.index(path) for path in supply.paths], int), supply.shares)
    shares = _with_new_needs(usual, ways, shares, served_from)
    weekly = sourcing_by_shares(usual, ways, shares, served_from, repeats=True)
    coming = _with_stand_ins(scenario, ways, shares[..., weekdays])
    sourcing = sourcing_by_shares(scenario, ways, coming, served_from, repeats=False)
    pipelines = _pipelines(scenario, usual, weekly)
    sites = {}
    for plant in sourcing.serving:
        site = with_usual(scenario, sourcing, plant, site_scenario(usual, weekly, plant))
        sites[plant] = _able_to_order(site, [one for one in pipelines if ways[one.way].end == plant])
    return SitesApart(sourcing, weekly, pipelines, sites)


def with_usual(scenario: Scenario, sourcing: Sourcing, plant: int, usual: Scenario | None) -> Scenario:
    """The site's scenario with its usual week. A first day on which nothing can arrive has that lead time."""
    assert usual is not None and scenario.weekdays
    site = site_scenario(scenario, sourcing, plant)
    rules, notice = site.production, usual.production.lead_time[:, scenario.weekdays]
    lead_time = np.where(rules.capacity > 0, rules.lead_time, notice)
    return replace(site, production=replace(rules, lead_time=lead_time), usual=usual)


def _ends(ways: tuple[Way, ...], n_plants: int) -> Floats:
    """[plant, way]: 1 where the way ends."""
    return 1.0 * (np.arange(n_plants)[:, None] == [way.end for way in ways])


def _with_new_needs(usual: Scenario, ways: tuple[Way, ...], shares: Floats, served_from: Ints) -> Floats:
    """What a site has come to sell since, or can no longer get as it did, comes by its freshest way."""
    wanted, ends = demand_by_site(usual, served_from).mean(axis=2), _ends(ways, usual.n_plants)
    is_open = can_supply(usual, ways, repeats=True)
    shares = shares * is_open
    ages = np.where(is_open, [ages_on_arrival(usual, way, repeats=True) for way in ways], np.inf)
    best_days = np.isfinite(ages) & (ages == ages.min(axis=2, keepdims=True))
    stale = ages.min(axis=2) + WEEK / best_days.sum(axis=2).clip(1) + [[len(way.trunks) / 99] for way in ways]
    for plant, product in np.argwhere((wanted > 0) & (ends @ shares.sum(axis=2) == 0)).tolist():
        way = np.where(ends[plant] > 0, stale[:, product], np.inf).argmin()
        shares[way, product] += wanted[plant, product] * best_days[way, product] * ends[plant, way]
    return shares


def _with_stand_ins(scenario: Scenario, ways: tuple[Way, ...], shares: Floats) -> Floats:
    """On a day on which a maker is shut, the other makers may take its place."""
    rules, ends = plants_of(scenario).production, _ends(ways, scenario.n_plants)
    shut = np.array([(one.capacity <= 0) & (np.arange(scenario.n_periods) >= one.lead_time) for one in rules])
    lost = np.tensordot(ends, shares * shut[[way.source for way in ways]], 1)[[way.end for way in ways]]
    is_open = can_supply(scenario, ways, repeats=False)
    lead_time = plants_of(scenario).trunks.lead_time
    takes = np.array([lead_time[list(way.trunks)].sum() + len(way.trunks) / 99 for way in ways])
    slow = np.where(is_open, takes[:, None, None], np.inf)
    quickest = np.array([slow[row > 0].min(axis=0) for row in ends])[[way.end for way in ways]]
    return np.asarray(is_open * (shares + lost * (slow == quickest)))


def sourcing_by_shares(
    scenario: Scenario, ways: tuple[Way, ...], shares: Floats, served_from: Ints, *, repeats: bool
) -> Sourcing:
    """A run that usually supplies several sites is made anyway, and so is a trip that usually has a load."""
    usual, source = shares > IF_NEEDED, np.array([way.source for way in ways])
    weights, own_ways = shares.copy(), slice(scenario.n_plants)
    weights[own_ways] *= usual[own_ways]  # so that no line keeps minutes for setups that are seldom needed
    granted = granted_in_shares(scenario, ways, weights)
    runs = np.zeros((scenario.n_plants, *shares.shape[1:]), bool)
    for plant in range(scenario.n_plants):
        own, most = source == plant, most_made(scenario, plant)
        runs[plant] = usual[own].any(axis=0) & (usual[own].any(axis=2).sum(axis=0) > 1)[:, None]
        others = np.minimum(granted[own][1:].sum(axis=0), np.nan_to_num(most, posinf=0))
        granted[plant] = np.where(shares[plant] > 0, most - others, 0.0)
    trips = np.zeros(plants_of(scenario).trunks.days.shape, bool)
    for way, own in zip(ways, usual, strict=True):
        times, periods = timetable(scenario, way, repeats=repeats)[:, own.any(axis=0)], scenario.n_periods
        for trunk, leaves in zip(way.trunks, times, strict=False):
            trips[trunk, leaves % periods if repeats else leaves[leaves < periods]] = True
    return Sourcing(served_from, ways, granted, runs, trips, repeats=repeats)


def _pipelines(scenario: Scenario, usual: Scenario, weekly: Sourcing) -> tuple[Pipeline, ...]:
    assert scenario.weekdays
    held, trunks, found = scenario.held_at_plants, plants_of(usual).trunks, []
    spoils, product = np.isfinite(scenario.products.shelf_life), np.arange(scenario.n_products)
    for way, granted in zip(weekly.ways, weekly.granted, strict=True):
        rules, times = plants_of(usual).production[way.source], timetable(usual, way, repeats=True)
        for run in range(-WEEK, min(int(rules.lead_time.max()), scenario.n_periods)) if way.trunks else ():
            day = (scenario.weekdays[0] + run) % WEEK
            leaves = times[:-1, day] - day + run
            if leaves[-1] < 0:
                continue
            leg = int((leaves >= 0).argmax())
            period = max(int(leaves[leg - 1] + trunks.lead_time[way.trunks[leg - 1]]) if leg else run, 0)
            rest = Way(int(trunks.source[way.trunks[leg]]), way.end, way.trunks[leg:])
            if period >= scenario.n_periods or rest not in weekly.ways:
                continue
            arrives = int(timetable(scenario, rest)[-1, period])
            ages = ((rules.age_on_arrival[:, day] + period - run) * spoils).astype(np.int64)
            started = (granted[:, day] > 0) & (run < rules.lead_time[:, day]) & (ages < scenario.n_ages)
            there = held[rest.source, product, period, ages * started] * started
            if arrives < scenario.n_periods and there.any():
                found.append(Pipeline(weekly.ways.index(rest), period, arrives, ages, there))
    return tuple(found)


def _able_to_order(site: Scenario, pipelines: list[Pipeline]) -> Scenario:
    """Goods that are made already need no notice, no setup and no whole batch."""
    there = np.zeros(site.production.capacity.shape)
    for one in pipelines:
        there[:, one.arrives] += one.there
    rules = site.production
    free = {
        name: getattr(rules, name) * (there == 0)
        for name in ("lead_time", "setup_cost", "batch_size", "min_run")
    }
    pins = site.pins and replace(site.pins, capacity=site.pins.capacity + there)
    return replace(site, production=replace(rules, capacity=rules.capacity + there, **free), pins=pins)
