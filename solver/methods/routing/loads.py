"""What a router is given: the loads to move, and what driving costs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, SHIFT_RULES, Fleet, Scenario


class Loads(NamedTuple):
    """What the vehicles must move. Each is [site, period]."""

    units: Floats
    places_out: Floats  # crate places
    places_back: Floats
    kg_out: Floats
    kg_back: Floats

    def stops(self, period: int) -> Ints:
        return np.flatnonzero(sum(part[:, period] for part in self[:3]) > 1e-7)


class Rates(NamedTuple):
    """What driving adds to some measure, by vehicle type."""

    per_trip: Floats
    per_km: Floats
    per_vehicle: Floats
    per_minute: Floats  # of a shift

    def per_km_and_its_time(self, fleet: Fleet) -> Floats:
        return self.per_km + 60 * self.per_minute / fleet.speed_kmh


class Task(NamedTuple):
    """One period to route."""

    scenario: Scenario
    period: int
    loads: Loads
    rates: Rates
    kinds: Ints  # the types of vehicle of which there are any
    punctual: bool  # whether the shops' closing times bind
    skippable: Bools  # [site]: left out if it cannot be fitted in


def as_routes(scenario: Scenario, period: int, days: Iterable[tuple[int, Iterable[int]]]) -> list[Route]:
    """From each vehicle's type and stops, among which the plant stands for a reload."""
    numbers: Counter[int] = Counter()
    routes = []
    for kind, stops in days:
        number = numbers[kind] if scenario.uses(*SHIFT_RULES) else None
        numbers[kind] += 1
        routes += [Route(period, kind, trip, number) for trip in trips_of(stops)]
    return routes


def trips_of(stops: Iterable[int]) -> list[tuple[int, ...]]:
    return [tuple(trip) for reloads, trip in groupby(stops, lambda site: site == PLANT) if not reloads]


def driving_rates(scenario: Scenario, weights: Mapping[str, float]) -> Rates:
    """For a weighted sum of cost, trips, distance and co2. Cost by weight is taken at half a typical load."""
    fleet = scenario.fleet
    load = np.minimum(fleet.capacity, scenario.demand.sum() / scenario.n_periods)
    per_km = fleet.cost_per_km + fleet.cost_per_kg_km * scenario.products.weight_kg.mean() * load / 2
    cost, trips, distance, co2 = (weights.get(name, 0.0) for name in ("cost", "trips", "distance", "co2"))
    per_km = cost * per_km + distance + co2 * fleet.co2_per_km
    return Rates(
        cost * fleet.fixed_cost + trips, per_km, cost * fleet.cost_per_day, cost * fleet.cost_per_hour / 60
    )
