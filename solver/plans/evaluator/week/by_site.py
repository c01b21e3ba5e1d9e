"""A standing week of several sites is a week of each site, under the supply that they have agreed."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from weakref import WeakKeyDictionary

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.evaluator.week.schedule import schedule_of
from solver.plans.plan import Plan
from solver.plans.suppliers import suppliers
from solver.plans.week import Week, visits_of
from solver.scenario.scenario import Round, Scenario
from solver.scenario.sourcing.rows import rounds_among, vehicles_at
from solver.scenario.sourcing.standing import SitesApart, StandingSupply, sites_apart
from solver.scenario.usual_week import WEEK

_parts: WeakKeyDictionary[Week, tuple[SitesApart, dict[int, Week]]] = WeakKeyDictionary()
"""A week's figures are kept with the object, so the same sites' weeks are handed out again."""


def site_weeks(scenario: Scenario, week: Week) -> tuple[SitesApart, dict[int, Week]]:
    assert week.supply is not None
    apart = sites_apart(scenario, week.supply, suppliers(scenario, Plan(week=week)))
    if (known := _parts.get(week)) is None or known[0] is not apart:
        weeks = {
            plant: site_week(scenario, week, apart.sourcing.sites_of(plant)) for plant in apart.scenarios
        }
        _parts[week] = known = apart, weeks
    return known


def site_week(scenario: Scenario, week: Week, sites: Ints) -> Week:
    """For a plant or depot, and then its shops."""
    rounds = rounds_among(scenario, week.rounds, sites, vehicles_at(scenario, int(sites[0])))
    own = tuple(one for one in rounds if one.vehicle >= 0)
    buffers = np.where(visits_of(own, len(sites))[:, None], week.buffers[sites], np.nan)
    return Week(own, week.runs[sites[0]], buffers, week.planned_for[sites], week.crate, week.prices)


def whole_week(
    scenario: Scenario, supply: StandingSupply, apart: SitesApart, weeks: Mapping[int, Week]
) -> Week:
    """It has the crate type of the busiest site, and the mean of the sites' prices."""
    shelves = (scenario.n_sites, scenario.n_products)
    runs, buffers = (np.full((size, shelves[1], WEEK), np.nan) for size in (scenario.n_plants, shelves[0]))
    planned_for, rounds = np.zeros(shelves), list[Round]()
    for plant, week in weeks.items():
        sites = apart.sourcing.sites_of(plant)
        runs[plant], buffers[sites], planned_for[sites] = week.runs, week.buffers, week.planned_for
        rounds += in_the_whole(scenario, sites, week.rounds, rounds)
    sizes = [week.planned_for.sum() + 1e-9 for week in weeks.values()]
    prices = {
        name: float(np.average([week.prices.get(name, 0.0) for week in weeks.values()], weights=sizes))
        for name in dict.fromkeys(name for week in weeks.values() for name in week.prices)
    }
    crate = list(weeks.values())[int(np.argmax(sizes))].crate
    whole = Week(
        tuple(sorted(rounds, key=lambda one: one.weekday)), runs, buffers, planned_for, crate, prices, supply
    )
    if all(week.crate == crate for week in weeks.values()):
        _parts[whole] = apart, dict(weeks)
    return whole


def in_the_whole(
    scenario: Scenario, sites: Ints, rounds: tuple[Round, ...], others: list[Round]
) -> list[Round]:
    """A site's rounds. If another site has one of their new names, they are numbered on from the `others`."""
    vehicles, own = vehicles_at(scenario, int(sites[0])), set(sites.tolist())
    today = {one.name for one in scenario.rounds if own.intersection(one.stops)}
    taken = {one.name for one in (*others, *scenario.rounds)}
    names = sorted({one.name for one in rounds} - today, key=lambda name: (len(name), name))
    free = (name for name in (f"Round {number}" for number in count(1)) if name not in taken)
    renamed = {} if taken.isdisjoint(names) else dict(zip(names, free, strict=False))
    return [
        replace(
            one,
            name=renamed.get(one.name, one.name),
            vehicle=int(vehicles[one.vehicle]),
            stops=tuple(sites[list(one.stops)].tolist()),
        )
        for one in rounds
    ]


def usual_levels(scenario: Scenario, week: Week) -> tuple[Floats, Floats]:
    """[site, product, weekday]: the levels of a usual week, and the spread of the demand that they cover."""
    if week.supply is None:
        schedule = schedule_of(week, usual_outlook(scenario))
        return schedule.levels[..., :WEEK], schedule.spread[..., :WEEK]
    (apart, weeks), found = site_weeks(scenario, week), np.zeros((2, *week.buffers.shape))
    for plant, own in weeks.items():
        found[:, apart.sourcing.sites_of(plant)] = usual_levels(apart.scenarios[plant], own)
    return found[0], found[1]
