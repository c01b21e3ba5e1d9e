"""The tours kernel, set up for visits whose worth is known: those of a week, or of the coming days."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.program import Effort
from solver.methods.search.annealing import Annealer, Heat, Priced, highest_penalty, nodes_of, routes_of
from solver.methods.search.kernels.arrays import COVER, NOWHERE, Array
from solver.methods.search.kernels.tours.records import Network, empty_network
from solver.methods.search.network import (
    base_network,
    for_covers,
    price_vehicles,
    require_visits,
    rough_costs,
)
from solver.methods.search.warmup import load_kernel
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import capacities
from solver.methods.week.costs.patterns import BITS
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

_MOVES_PER_STOP = 300


def network_for(scenario: Scenario, *plans: Sequence[Route]) -> Network:
    """With vehicles enough for each of these sets of routes, however few the demand would need."""
    used = np.zeros((len(plans), scenario.n_periods, len(scenario.fleet.ids)), int)
    for counts, routes in zip(used, plans, strict=True):
        for route in routes:
            counts[route.period, route.vehicle] += 1
    return base_network(scenario, used.max(axis=(0, 1)))


def priced_tours(base: Network, covers: Covers, table: Array, fill: float, *, weekly: bool) -> Priced:
    """`table` holds the kernel's covers or patterns. Vehicles are planned to `fill` times their capacity."""
    scenario, prices = covers.outlook.scenario, covers.prices
    wanted = covers.outlook.mean[..., : scenario.n_periods].sum(axis=1)
    net = for_covers(base, wanted)._replace(covers=table)
    paid = {"cost": prices.money, "co2": prices.co2, "distance": prices.distance, "trips": prices.trips}
    rates = defaultdict(lambda: np.zeros(2), {name: np.array([price, 0.0]) for name, price in paid.items()})
    price_vehicles(scenario, net, rates, 1.0 * (np.arange(scenario.n_crates) == covers.crate))
    net.rules["weekly"] = weekly

    holds = capacities(scenario, covers.crate)[net.slots["vehicle"]]
    net.slots["capacity"] = np.minimum(fill * holds, wanted.sum() + table["units"].max(axis=(1, 2)).sum() + 1)
    largest = net.slots["capacity"].max(initial=0.0)
    table["units"] = np.clip(table["units"], 1e-6, largest)
    net.needs["most"] = table["units"].max(axis=(1, 2))[:, None]
    net.needs["visit_main"] = np.where(covers.outlook.open[:, : scenario.n_periods], 0.0, np.inf)
    if scenario.settings.transport == "direct":  # every load takes so much more room that no second one fits
        net.rules["pack"], net.rules["spare"] = 1e-6, 2 * largest
        net.slots["capacity"] += 2 * largest

    drop = max(wanted[1:].mean(), 1e-3)
    detour, round_cost, trip = rough_costs(net, 0.0, drop)
    trip += 1e-6
    net.rules["late_main"] = 4 * detour  # a soft window is still the time at which the shop wants its goods
    costs = table["cost"][PLANT + 1 :]
    highest = highest_penalty(trip, drop) + np.ptp(costs[np.isfinite(costs)])
    if weekly:
        required = (net.needs["required"] @ BITS)[:, None]
        table["cost"][..., 0][np.arange(table.shape[1]) & required != required] = np.inf
    else:
        require_visits(net, highest)
    return Priced(net, max(detour, 1e-6 * trip), round_cost, highest)


def shedding_price(covers: Covers) -> float | None:
    """Of a unit that a full vehicle leaves behind. None where the rules do not allow that."""
    scenario = covers.outlook.scenario
    if covers.rigid or scenario.settings.transport == "direct":
        return None
    return max(float(np.average(covers.missed_price, weights=scenario.demand + 1e-12)), 1e-9)


def loaded(net: Network, routes: Sequence[Route], units: Floats) -> Array:
    """The routes as the kernel's nodes, with these loads [site, period]."""
    nodes = nodes_of(net, routes)
    nodes["units"][:, : len(net.sites)] = units.T
    return nodes


def slots_of(net: Network, nodes: Array) -> Ints:
    """[site, period]: the trip that visits, or NOWHERE."""
    slots = nodes["route"][:, : len(net.sites)].T.copy()
    slots[PLANT] = NOWHERE
    return slots


def best_order(scenario: Scenario, route: Route, loads: Floats) -> tuple[int, ...]:
    """Of one route's stops, with these loads [site]: the shortest that keeps the hours, if one is found."""
    load_kernel(["tours"])
    sites, base = np.array([PLANT, *route.stops]), network_for(scenario, [route])
    slot = base.slots[base.slots["vehicle"] == route.vehicle][:1].copy()
    if len(sites) <= 2 or not len(slot):
        return route.stops
    net = empty_network(len(sites), 1, 0)
    among = np.ix_(sites, sites)
    net.km[:], net.km_to[:] = base.km[among], base.km_to[among]
    net.sites[:], net.hours[0], net.rules[:] = base.sites[sites], base.hours[route.period, sites], base.rules
    net.near[:] = 1 + np.argsort(net.km[:, 1:] - np.eye(len(sites))[:, 1:], axis=1, kind="stable")
    minutes = np.nan_to_num(scenario.travel_minutes(route.vehicle)[among])[None]
    slot["vehicle"] = slot["first"] = slot["profile"] = 0
    slot["end"], slot["km_main"], slot["capacity"] = 1, 1.0, loads[sites].sum() + 1
    table = np.zeros((len(sites), 2, 2), COVER)
    table["cost"][:, 0, 1], table["units"][:, 1, 1] = np.inf, loads[sites]
    net.needs["usual"][:, 0] = net.needs["most"][:, 0] = loads[sites]
    net.rules["weighed"], net.rules["covered"], net.rules["carrier"] = False, True, False
    detour = max(float(net.km.mean()), 1e-6)
    net.rules["late_main"] = 4 * detour
    net = net._replace(slots=slot, covers=table, minutes=np.ascontiguousarray(minutes))
    nodes = loaded(net, [Route(0, 0, tuple(range(1, len(sites))))], loads[sites, None])
    annealer = Annealer(
        Priced(net, detour, detour * len(sites), 1e3 * detour), nodes, 0.0, np.random.default_rng(0)
    )
    heat = Heat(0.5, 0.005, _MOVES_PER_STOP * len(sites))
    annealer.cool(heat, Effort())
    annealer.mend(heat, Effort())
    return tuple(sites[list(routes_of(net, annealer.best)[0].stops)].tolist())
