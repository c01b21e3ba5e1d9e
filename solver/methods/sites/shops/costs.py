"""What it would cost each site to serve each shop, roughly."""

from functools import cached_property

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.routing.loads import driving_rates
from solver.methods.search.network import unit_capacities
from solver.methods.sites.terms import Terms
from solver.plans.lone_trips import lone_shifts, lone_trips
from solver.scenario.scenario import FREE, PLANT
from solver.scenario.sourcing.rows import site_rows, vehicles_at
from solver.scenario.sourcing.ways import (
    ages_on_arrival,
    can_supply,
    find_ways,
    plants_of,
    timetable,
    unit_rate,
)

_DRIVEN = ("trips", "distance", "co2")


class ShopCosts:
    """In terms of the first objective if that is about driving or age, and else in money."""

    def __init__(self, terms: Terms, objective: str) -> None:
        self.terms, self.scenario, self.ways = terms, terms.scenario, find_ways(terms.scenario)
        self.money = 1e-3 if objective in _DRIVEN else 1.0
        self.age_price = terms.ruinous / 10 * (objective == "age")
        self.rates = driving_rates(self.scenario, {objective: 1.0, "cost": self.money})
        self.wanted = terms.wanted.sum(axis=2)

    @cached_property
    def allowed(self) -> Bools:
        """[site, plant]. Pins choose the site too, and a shop that none may serve can belong to any."""
        scenario, pins, plant = self.scenario, self.scenario.pins, np.arange(self.scenario.n_plants)
        allowed = scenario.may_serve.copy()
        if pins is not None:
            first = (pins.after != FREE) & (pins.after < scenario.n_plants)
            home = np.where(
                pins.vehicle != FREE, scenario.homes[pins.vehicle], np.where(first, pins.after, FREE)
            )
            named = (home[..., None] == plant).any(axis=1) & allowed
            allowed = np.where(named.any(axis=1, keepdims=True), named, allowed)
        allowed[~allowed.any(axis=1)] = np.isin(plant, scenario.homes)
        allowed[plant] = plant[:, None] == plant
        return allowed

    @cached_property
    def together(self) -> Ints:
        """[pair, 2]: shops of which one is pinned after the other."""
        after = np.zeros((0, 0), int) if self.scenario.pins is None else self.scenario.pins.after
        site, period = (after >= self.scenario.n_plants).nonzero()
        return np.unique(np.column_stack([site, after[site, period]]), axis=0)

    @cached_property
    def loads(self) -> Floats:
        """[vehicle]: the units that a trip takes."""
        crates = self.scenario.crates
        return unit_capacities(self.scenario, crates.capacity.max() if crates else 0.0).clip(1e-9)

    @cached_property
    def driving(self) -> Floats:
        """[site, plant]: its share of trips from there, and a great deal if none could be in time."""
        scenario, rates = self.scenario, self.rates
        volume, costs = self.wanted.sum(axis=1), np.zeros((scenario.n_sites, scenario.n_plants))
        shops = np.arange(scenario.n_plants, scenario.n_sites)
        for plant in np.unique(scenario.homes):
            kinds = vehicles_at(scenario, plant)
            site = site_rows(scenario, np.append(plant, shops), kinds)
            km = np.nan_to_num(site.km[PLANT] + site.km[:, PLANT])[1:, None]
            per_km = rates.per_km_and_its_time(scenario.fleet)[kinds]
            trip = (rates.per_trip + rates.per_vehicle)[kinds] + per_km * km
            a_day = volume.sum() / scenario.n_periods / scenario.n_plants or 1.0
            trips = volume[shops, None] / np.minimum(self.loads[kinds], a_day)
            able = site.may_visit[..., None] & site.sites.vehicles[:, None] & (site.vehicle_counts.T > 0)
            if site.has_clock:
                arrives, back = lone_trips(site)
                closes = site.sites.closes_on[..., None] + 1e-6
                able &= ~(back > closes[PLANT]) & ~(
                    (arrives > closes) & (site.settings.time_windows == "hard")
                )
                able &= ~(lone_shifts(site) > 60 * site.fleet.max_hours + 1e-6)[:, None]
            reached = able[1:].any(axis=1)
            costs[shops, plant] = (
                (trips + 1e-3) * trip + ~reached * self.terms.ruinous * (volume[shops, None] + 1)
            ).min(axis=1)
            # A day on which another site could call, and this one cannot, may mean older goods or none.
            missed = scenario.may_visit[shops] & ~able[1:].any(axis=2)
            costs[shops, plant] += missed.sum(axis=1) * trip.min(axis=1) / 4
        return costs

    @cached_property
    def by_way(self) -> Floats:
        """[way, product]: for a unit, less what it earns. inf where it cannot come that way."""
        scenario, terms = self.scenario, self.terms
        costs, product = [], np.arange(scenario.n_products)[:, None]
        for way in self.ways:
            rules = plants_of(scenario).production[way.source]
            ages = ages_on_arrival(scenario, way, repeats=terms.repeats)
            earns = terms.prices[product, np.arange(scenario.n_periods), ages.clip(0, scenario.n_ages - 1)]
            cost = self.money * (rules.unit_cost + unit_rate(scenario, way) - earns) + self.age_price * ages
            costs.append(np.where((ages >= 0) & (rules.capacity > 0), cost, np.inf).min(axis=1))
        return np.array(costs)

    @cached_property
    def unserved(self) -> Floats:
        """[product]"""
        return self.terms.unserved.mean(axis=1) + self.age_price * self.scenario.n_ages

    @cached_property
    def landed(self) -> Floats:
        """[plant, product]: by the cheapest way."""
        landed = np.tile(self.unserved, (self.scenario.n_plants, 1))
        np.minimum.at(landed, [way.end for way in self.ways], self.by_way)
        return landed

    @cached_property
    def early(self) -> Floats:
        """[site, plant, product]: what is wanted before anything that is made can be there."""
        scenario = self.scenario
        first = np.full((scenario.n_plants, scenario.n_products), scenario.n_periods)
        for way, usable in zip(self.ways, can_supply(scenario, self.ways, repeats=False), strict=True):
            arrives = np.where(usable, timetable(scenario, way)[-1], scenario.n_periods).min(axis=1)
            first[way.end] = np.minimum(first[way.end], arrives)
        so_far = np.pad(self.terms.wanted.cumsum(axis=2), ((0, 0), (0, 0), (1, 0)))
        return np.asarray(so_far[:, np.arange(scenario.n_products), first] * (not self.terms.repeats))

    @cached_property
    def goods(self) -> Floats:
        """[site, plant]: of all that the shop wants."""
        return self.wanted @ self.landed.T
