"""The tours kernel's places, times and vehicles."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.selling import service_rates
from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.tours.records import PRICE, SLOT, Network, empty_network
from solver.plans.clock import PAUSES_AND_BREAKS
from solver.plans.pinned_routes import with_stops_before
from solver.scenario.scenario import PLANT, SHIFT_RULES, Scenario

_MOST_TRIPS = 24  # of one vehicle in a period
MISSED_VISIT = 1e3  # what leaving out a required visit costs, in the highest penalties on a unit


def unit_capacities(scenario: Scenario, crate_size: float) -> Floats:
    """The units that each vehicle type holds: of the usual weight, and in crates of this size if any."""
    fleet, crates, units = scenario.fleet, scenario.crates, scenario.fleet.capacity
    if scenario.uses("max_kg"):
        kg = np.average(scenario.products.weight_kg, weights=scenario.demand.sum((0, 2)) + 1e-9)
        kg += (crates.tare_kg / crates.capacity).mean() if crates else 0
        units = np.minimum(units, fleet.max_kg / max(kg, 1e-12) + 1e-9)
    units = np.floor(units) if scenario.settings.whole_units else units
    return np.minimum(units, np.floor(fleet.crate_capacity) * crate_size) if crates else units


def _vehicle_counts(scenario: Scenario, at_least: Ints | int) -> Ints:
    """[vehicle type]: a large fleet is cut to what carries four periods' peak demand, with some to spare."""
    smallest_crate = scenario.crates.capacity.min() if scenario.crates else 0.0
    periods = min(scenario.products.shelf_life.max(), scenario.n_periods, 4)
    peak = 1.5 * (scenario.demand.sum((0, 1)).max() * periods)
    useful = 3 + np.ceil(peak / np.maximum(unit_capacities(scenario, smallest_crate), 1e-9))
    if scenario.has_clock or scenario.fleet.cost_per_kg_km.any():
        useful = useful + scenario.n_retailers
    useful = np.minimum(np.maximum(useful, at_least), scenario.n_retailers)
    if (pins := scenario.pins) is not None:
        firsts = np.minimum(useful + (pins.after == PLANT).sum(0).max(), scenario.n_retailers)
        useful = np.maximum(firsts, pins.number.max() + 1)
    return np.minimum(scenario.fleet.count, useful).astype(int)


def _slots(scenario: Scenario, at_least: Ints | int) -> Array:
    """One for each trip that each vehicle could make in a period."""
    fleet, counts = scenario.fleet, _vehicle_counts(scenario, at_least)
    kinds = np.repeat(np.arange(len(counts)), counts)
    trips = np.minimum(scenario.most_trips, min(scenario.n_retailers, _MOST_TRIPS)).astype(int)[kinds]
    slots, vehicle = np.zeros(trips.sum(), SLOT), np.repeat(kinds, trips)
    slots["vehicle"] = vehicle
    slots["number"] = np.repeat(np.arange(len(kinds)) - (counts.cumsum() - counts)[kinds], trips)
    slots["first"], slots["end"] = np.repeat(trips.cumsum() - trips, trips), np.repeat(trips.cumsum(), trips)
    slots["unload"], slots["pace"] = fleet.unload_minutes_per_unit[vehicle], 60 / fleet.speed_kmh[vehicle]
    slots["longest"] = 60 * fleet.max_hours[vehicle]
    slots["spell"], slots["rest"] = 60 * fleet.break_after_hours[vehicle], fleet.break_minutes[vehicle]
    return slots


def put(records: Array, name: str, values: Floats) -> None:
    """The last axis of `values` is the main and the side part of the aim."""
    records[f"{name}_main"], records[f"{name}_side"] = values[..., 0], values[..., 1]


def price_vehicles(scenario: Scenario, net: Network, rates: Mapping[str, Floats], crate_use: Floats) -> None:
    """At an aim's `rates`, with goods that travel in the crate types in these proportions."""
    fleet, vehicle, settings, money = scenario.fleet, net.slots["vehicle"], scenario.settings, rates["cost"]
    per_km = np.outer(fleet.cost_per_km, money) + np.outer(fleet.co2_per_km, rates["co2"]) + rates["distance"]
    put(net.slots, "fixed", (np.outer(fleet.fixed_cost, money) + rates["trips"])[vehicle])
    put(net.slots, "km", per_km[vehicle] + [1e-9, 0])
    put(net.slots, "kg", np.outer(fleet.cost_per_kg_km, money)[vehicle])
    put(net.slots, "minute", np.outer(fleet.cost_per_hour / 60, money)[vehicle])
    put(net.slots, "day", np.outer(fleet.cost_per_day, money)[vehicle])
    put(net.rules, "late", service_rates(scenario)[0] * rates["disservice"])
    if scenario.has_carrier:
        paid = settings.transshipment_cost * (money + rates["transshipment"])
        put(net.rules, "carrier", paid + settings.transshipment_co2 * rates["co2"])
    largest_crate = scenario.crates.capacity.max() if scenario.crates else 0.0
    net.slots["capacity"] = unit_capacities(scenario, largest_crate)[vehicle]
    wanted = scenario.demand.sum(2) + 1e-9
    net.sites["kg_out"] = wanted @ scenario.products.weight_kg / wanted.sum(1)
    if (crates := scenario.crates) is not None:
        tare = crate_use / crate_use.sum() * crates.tare_kg / crates.capacity
        net.sites["kg_out"] += tare.sum()
        net.rules["kg_back"] = tare @ crates.returnable


class RoughCosts(NamedTuple):
    detour: float  # for one more stop
    round_cost: float  # of visiting everyone once
    dearest_trip: float


def rough_costs(net: Network, lean: float, drop: float) -> RoughCosts:
    """Of driving with one `drop` on board, where the side part of the aim counts at the weight `lean`."""
    km, kg, minute, fixed, day = (
        net.slots[f"{name}_main"] + lean * net.slots[f"{name}_side"]
        for name in ("km", "kg", "minute", "fixed", "day")
    )
    per_km = km + kg * drop * net.sites["kg_out"].mean() + minute * net.slots["pace"]
    fixed = fixed + day + minute * net.sites["service"][PLANT]
    retailers, outward = len(net.sites) - 1, net.km[PLANT].mean()
    neighbours = np.take_along_axis(net.km, net.near[:, :6], 1)[1:].mean() + outward / len(net.sites)
    detour = per_km.min() * neighbours + fixed.min() / max(retailers, 10)
    round_cost = detour * retailers + 2 * per_km.min() * outward
    return RoughCosts(detour, round_cost, (2 * per_km * net.km.max() + fixed).max())


def for_covers(base: Network, wanted: Floats) -> Network:
    """A copy in which a table will price the visits, for what is `wanted` [site, period]."""
    own = {name: getattr(base, name).copy() for name in ("sites", "slots", "needs", "levels", "rules")}
    net = base._replace(prices=np.zeros((1, 1, 1), PRICE), **own)
    net.rules["covered"], net.rules["carrier"] = True, False
    net.needs["usual"], net.levels[:, -2] = wanted, wanted.sum(1)
    return net


def _pin(scenario: Scenario, net: Network) -> bool:
    """Returns whether any stop's vehicle or place is pinned."""
    if (pins := scenario.pins) is None:
        return False
    needs = net.needs
    needs["required"] = with_stops_before(pins, pins.required) & scenario.may_visit
    needs["vehicle"], needs["number"], needs["after"] = pins.vehicle + 1, pins.number + 1, pins.after + 1
    site, period = np.nonzero(pins.after > PLANT)
    needs["followed_by"][pins.after[site, period], period] = site + 1
    net.rules["pinned"] = pinned = bool(pins.placed.any())
    return pinned


def require_visits(net: Network, highest: float) -> None:
    """Makes each cover dear that passes over a required visit. At inf, such tours could not be compared."""
    if net.needs["required"].any():
        so_far = np.pad(net.needs["required"].cumsum(1), ((0, 0), (1, 0)))
        net.covers["cost"] += MISSED_VISIT * highest * np.maximum(so_far[:, None] - so_far[..., None], 0)


def base_network(scenario: Scenario, at_least: Ints | int = 0) -> Network:
    """A large fleet is not cut below `at_least` [vehicle type]."""
    slots, fleet, sites = _slots(scenario, at_least), scenario.fleet, scenario.sites
    net = empty_network(scenario.n_sites, scenario.n_periods, 0)
    net = net._replace(
        slots=slots,
        barred=np.ascontiguousarray(~sites.vehicles),
        fleet=np.array(scenario.vehicle_counts.T, order="C"),
    )
    net.km[:] = np.nan_to_num(scenario.km)
    np.fill_diagonal(net.km, 0)
    # One matrix for both ways leaves the kernel more room in the processor's cache.
    net = net._replace(km_to=net.km if np.array_equal(net.km, net.km.T) else net.km.T.copy())
    apart = net.km + net.km_to
    np.fill_diagonal(apart, -1)
    net.near[:] = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")
    net.hours["opens"], net.hours["closes"] = sites.opens_on.T, sites.closes_on.T
    pauses = (np.inf, np.inf) if sites.pauses is None else sites.pauses.T
    net.hours["pause_from"], net.hours["pause_to"] = pauses
    net.rules["breaks"] = scenario.uses(*PAUSES_AND_BREAKS)
    net.sites["service"] = sites.service_minutes
    net.needs["visit_main"] = np.where(scenario.may_visit, 0, np.inf)
    pinned = _pin(scenario, net)
    net.rules["shifts"] = shifts = pinned or scenario.uses(
        *SHIFT_RULES, "pause_from", "vehicles", "vehicle_days"
    )
    net.rules["timed"] = timed = shifts or scenario.has_windows
    net.rules["weighed"], net.rules["carrier"] = fleet.cost_per_kg_km.any(), scenario.has_carrier
    net.rules["soft"] = scenario.settings.time_windows == "soft"
    if not timed:
        return net
    _, first, profile = np.unique(fleet.speed_kmh, return_index=True, return_inverse=True)
    net.slots["profile"] = profile[slots["vehicle"]]
    minutes = np.nan_to_num(np.stack([scenario.travel_minutes(vehicle) for vehicle in first]))
    minutes[:, PLANT, PLANT] = 0
    return net._replace(minutes=np.ascontiguousarray(minutes))
