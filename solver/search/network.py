"""The part of the kernel's arrays that no aim changes: places, times and vehicles."""

import numpy as np

from solver.scenario.scenario import PLANT, Scenario
from solver.schema.types import Floats, Ints
from solver.search.kernels.tours.records import Network, empty_network


def unit_capacities(scenario: Scenario, crate_size: float) -> Floats:
    """The units that each vehicle type holds, in crates of this size if there are crates."""
    fleet = scenario.fleet
    units = np.floor(fleet.capacity) if scenario.settings.whole_units else fleet.capacity
    return np.minimum(units, np.floor(fleet.crate_capacity) * crate_size) if scenario.crates else units


def _slot_vehicles(scenario: Scenario) -> Ints:
    """The vehicle type of each route that a period may have. A large fleet is cut to what could be useful."""
    smallest_crate = scenario.crates.capacity.min() if scenario.crates else 0.0
    peak = scenario.demand.sum((0, 1)).max() * min(scenario.products.shelf_life.max(), scenario.n_periods, 4)
    useful = 3 + np.ceil(1.5 * peak / np.maximum(unit_capacities(scenario, smallest_crate), 1e-9))
    if scenario.has_windows or scenario.fleet.cost_per_kg_km.any():
        useful = useful + scenario.n_retailers
    counts = np.minimum(np.minimum(scenario.fleet.count, useful), scenario.n_retailers)
    return np.repeat(np.arange(len(counts)), counts.astype(int))


def typical_detour(net: Network, per_km: Floats, fixed: Floats) -> tuple[float, float]:
    """What one more stop costs, and a round of them all, given the vehicles' costs."""
    retailers, outward = len(net.sites) - 1, net.km[PLANT].mean()
    neighbours = np.take_along_axis(net.km, net.near[:, :6], 1)[1:].mean() + outward / len(net.sites)
    detour = per_km.min() * neighbours + fixed.min() / max(retailers, 10)
    return detour, detour * retailers + 2 * per_km.min() * outward


def base_network(scenario: Scenario) -> Network:
    vehicles, fleet, sites = _slot_vehicles(scenario), scenario.fleet, scenario.sites
    net = empty_network(scenario.n_sites, scenario.n_periods, len(vehicles))
    net.km[:] = np.nan_to_num(scenario.km)
    np.fill_diagonal(net.km, 0)
    net.km_to[:] = net.km.T
    apart = net.km + net.km_to
    np.fill_diagonal(apart, -1)
    net.near[:] = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")
    net.sites["opens"], net.sites["closes"] = sites.opens, sites.closes
    net.sites["service"] = sites.service_minutes
    net.slots["vehicle"], net.slots["unload"] = vehicles, fleet.unload_minutes_per_unit[vehicles]
    net.rules["timed"], net.rules["soft"] = scenario.has_windows, scenario.settings.time_windows == "soft"
    net.rules["weighed"], net.rules["carrier"] = fleet.cost_per_kg_km.any(), scenario.has_carrier
    if not scenario.has_windows:
        return net
    _, first, profile = np.unique(fleet.speed_kmh, return_index=True, return_inverse=True)
    net.slots["profile"] = profile[vehicles]
    minutes = np.nan_to_num(np.stack([scenario.travel_minutes(vehicle) for vehicle in first]))
    minutes[:, PLANT, PLANT] = 0
    return net._replace(minutes=np.ascontiguousarray(minutes))
