"""The ways by which goods get from one site to another, how long they take and what they cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.scenario import Plants, Scenario


class Way(NamedTuple):
    """A site's own goods come by the way without trunks."""

    source: int
    end: int
    trunks: tuple[int, ...] = ()


def plants_of(scenario: Scenario) -> Plants:
    assert scenario.plants is not None
    return scenario.plants


def find_ways(scenario: Scenario) -> tuple[Way, ...]:
    """Each site's own, and then each chain of trunks that no shorter one beats on time, cost and days."""
    trunks = plants_of(scenario).trunks
    ways = [Way(plant, plant) for plant in range(scenario.n_plants)]
    kept = dict[tuple[int, int], list[Floats]]()
    for way in ways:
        for trunk in np.flatnonzero(trunks.source == way.end).tolist():
            longer = Way(way.source, int(trunks.end[trunk]), (*way.trunks, trunk))
            if longer.end in trunks.source[list(longer.trunks)]:
                continue
            worth = np.append(timetable(scenario, longer, repeats=True)[-1], unit_rate(scenario, longer))
            rivals = kept.setdefault((longer.source, longer.end), [])
            # A second trunk can save a trip of its own, whatever it costs a unit.
            if len(longer.trunks) <= 2 or not any((rival <= worth).all() for rival in rivals):
                rivals.append(worth)
                ways.append(longer)
    return tuple(ways)


def timetable(scenario: Scenario, way: Way, *, repeats: bool = False) -> Ints:
    """[trunk of the way, period]: when goods that are ready in a period leave on it. Last, when they arrive.

    They take each trunk on its first day. Times go on past the horizon, whose days recur if it `repeats`.
    """
    trunks, periods = plants_of(scenario).trunks, scenario.n_periods
    now, times = np.arange(periods), []
    for trunk in way.trunks:
        days = np.flatnonzero(np.tile(trunks.days[trunk], 2 if repeats else 1))
        days, laps = np.append(days, 2 * periods), now // periods * periods
        times.append(laps + days[days.searchsorted(now - laps)])
        now = times[-1] + trunks.lead_time[trunk]
    return np.array([*times, now])


def unit_rate(scenario: Scenario, way: Way) -> float:
    """What a unit pays on the trunks, if their trips are full."""
    trunks, legs = plants_of(scenario).trunks, list(way.trunks)
    return float((trunks.cost_per_unit + trunks.fixed_cost / trunks.capacity.clip(1e-9))[legs].sum())


def ages_on_arrival(scenario: Scenario, way: Way, *, repeats: bool = False) -> Ints:
    """[product, period of the run]. Goods that do not arrive, or could not then be delivered, have -1."""
    products, arrives = scenario.products, timetable(scenario, way, repeats=repeats)[-1]
    takes = arrives - np.arange(scenario.n_periods)
    age = plants_of(scenario).production[way.source].age_on_arrival + takes
    age = (age * np.isfinite(products.shelf_life)[:, None]).astype(np.int64)
    in_time = (takes if repeats else arrives) < scenario.n_periods
    keeps = age < products.shelf_life[:, None]
    fresh_enough = (age <= (products.shelf_life - products.min_life)[:, None]) | (not way.trunks)
    return np.where(in_time & keeps & fresh_enough, age, -1)


def can_supply(scenario: Scenario, ways: Sequence[Way], *, repeats: bool) -> Bools:
    """[way, product, period]: whether there can be a run whose goods get there."""
    rules = plants_of(scenario).production
    arrive = np.array([ages_on_arrival(scenario, way, repeats=repeats) >= 0 for way in ways])
    return np.asarray(arrive & [rules[way.source].capacity > 0 for way in ways])


def ruinous(scenario: Scenario) -> float:
    """More than any way of supplying a unit costs."""
    plants = plants_of(scenario)
    once = max(rules.setup_cost.max() for rules in plants.production) + plants.trunks.fixed_cost.sum()
    each = max(rules.unit_cost.max() for rules in plants.production) + plants.trunks.cost_per_unit.sum()
    km, fleet = 2 * np.nan_to_num(scenario.km[: scenario.n_plants]).max(), scenario.fleet
    once += (fleet.fixed_cost + fleet.cost_per_day + km * fleet.cost_per_km).max()
    least = np.min(scenario.demand, where=scenario.demand > 0, initial=np.inf)
    return float(2 * (once / max(least, 0.1) + each + scenario.n_periods * scenario.holding.cost.max() + 1))
