"""Tells the tours kernel what each visit is worth: the cost of supplying a shop from it until the next."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.selling import service_rates
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Priced, highest_penalty, nodes_of
from solver.methods.search.kernels.arrays import COVER, NOWHERE, Array
from solver.methods.search.kernels.quantities import covers, entries
from solver.methods.search.kernels.tours.records import PRICE, Network
from solver.methods.search.many_products.parameters import Parameters
from solver.methods.search.network import price_shifts, running_costs, typical_detour, unit_capacities
from solver.methods.search.quantities.allocation import Allocation, Scarcity
from solver.methods.search.quantities.assortment import Assortment, Rates
from solver.methods.search.quantities.gates import next_visits
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT


class Guesses(NamedTuple):
    """What covers cannot work out. Steps vary these, and the plans that result decide."""

    shedding: float = np.inf
    """What a unit too many on a vehicle costs, as a share of not supplying it. inf forbids it."""
    reopening: float = 1.0
    """Scales the share of a setup that a unit bears if it needs a lot that is not made now."""
    trust: float = 0.7
    """Scales the prices of lots that ran out. At their full price no visit would gain anything."""
    part_full: float = 1.0
    """How much of a crate's empty part counts, as packing saves some of it."""
    waits: bool = False
    """Whether demand may wait for the next visit, which may then have no room for it."""
    spare: float = 0.0
    """The share of each vehicle that is kept free, for what covers leave out."""


class Covered(NamedTuple):
    priced: Priced
    margin: float  # what a typical unit gains by being supplied


def _price_vehicles(assortment: Assortment, rates: Rates, net: Network) -> float:
    """Returns the units of a vehicle's capacity that a crate takes at the least."""
    scenario, crates, money = assortment.scenario, assortment.scenario.crates, rates["cost"]
    fleet, vehicle, slots = scenario.fleet, net.slots["vehicle"], net.slots
    per_km = money * fleet.cost_per_km + rates["co2"] * fleet.co2_per_km + rates["distance"]
    slots["fixed_main"] = (money * fleet.fixed_cost + rates["trips"])[vehicle]
    slots["km_main"], slots["kg_main"] = per_km[vehicle] + 1e-9, money * fleet.cost_per_kg_km[vehicle]
    price_shifts(scenario, net, money)
    net.rules["late_main"] = service_rates(scenario)[0] * rates["disservice"]
    wanted = scenario.demand.sum(2) + 1e-9
    net.sites["kg_out"] = wanted @ scenario.products.weight_kg / wanted.sum(1)
    slots["capacity"] = unit_capacities(scenario, 0.0 if crates is None else crates.capacity.max())[vehicle]
    if crates is None:
        return 0.0
    tare = crates.tare_kg / crates.capacity / len(crates.ids)
    net.sites["kg_out"] += tare.sum()
    net.rules["kg_back"] = tare @ crates.returnable
    return float((slots["capacity"] / np.maximum(np.floor(fleet.crate_capacity[vehicle]), 1)).max())


def _cover_table(allocation: Allocation, settings: Floats) -> Array:
    scenario = allocation.assortment.scenario
    periods = scenario.n_periods
    scratch = covers.empty_covers(scenario.n_sites, periods, scenario.n_crates)._replace(settings=settings)
    entries.price_covers(allocation.goods, allocation.flow, scratch)
    return scratch.table


def _offer_lots(allocation: Allocation, scarcity: Scarcity | None, guesses: Guesses) -> None:
    """Lots that are not made can be had at a price, or else visits and setups would hold each other fast."""
    assortment, lots, limits = allocation.assortment, allocation.goods.lots, allocation.flow.limits
    runs = np.maximum((lots["open"] * lots["optional"]).sum(1), 1)
    usual_lot = np.maximum(assortment.needs.net.wanted.sum((0, 2)) / runs, assortment.grain)
    surcharge = guesses.reopening * lots["setup"] / usual_lot[:, None]
    lots["surcharge"] = np.where(assortment.lots.sizes > 0, surcharge, np.inf)
    crates, periods = allocation.goods.crates, assortment.scenario.n_periods
    if scarcity is not None:
        allocation.goods.leaving[:] += guesses.trust * scarcity.lots[..., None]
    if assortment.scenario.crates is not None:
        even = np.full((len(crates), periods), 1 / periods)
        shares = even if scarcity is None else scarcity.crates
        limits["base"][allocation.crate_limits] = crates["purchase"][:, None] * shares


def price_covers(
    assortment: Assortment,
    base: Network,
    aim: Aim,
    setups: Bools | None,
    scarcity: Scarcity | None,
    guesses: Guesses,
    parameters: Parameters,
    routes: Sequence[Route],
    required: Bools | None,
) -> Covered:
    """The tours kernel's arrays. The carrier may pass goods on from the stops of `routes`.

    `required` [site, period] marks visits that covers see no reason for, but the plan needs.
    """
    scenario = assortment.scenario
    allocation = Allocation(assortment, aim, routes, setups, parameters.allocation, everywhere=True)
    _offer_lots(allocation, scarcity, guesses)
    own = ("sites", "slots", "needs", "levels", "rules")
    net = base._replace(prices=np.zeros((1, 1, 1), PRICE), **{key: getattr(base, key).copy() for key in own})
    net.rules["covered"], net.rules["carrier"] = True, False
    crate_units = _price_vehicles(assortment, allocation.rates, net)

    wanted, slots = assortment.needs.net.wanted.sum(1), net.slots
    net.needs["usual"], net.levels[:, -2] = wanted, wanted.sum(1)
    drop = max(wanted[1:].mean(), 1e-3)
    per_km, fixed = running_costs(net, 0.0, drop)
    detour, round_cost = typical_detour(net, per_km, fixed)
    trip = (2 * per_km * net.km.max() + fixed).max() + net.rules["late_main"][0]
    trip += allocation.goods.order_cost.max() * scenario.n_products + 1e-6

    settings = np.zeros(5)
    settings[covers.FORBIDDEN], settings[covers.PART_FULL] = parameters.forbidden * trip, guesses.part_full
    settings[covers.WAITS], settings[covers.CRATE_UNITS] = guesses.waits, crate_units
    if scenario.crates is not None:
        heavy = (
            scenario.uses("max_kg") and (slots["capacity"] < scenario.fleet.capacity[slots["vehicle"]]).any()
        )
        settings[covers.AIR_UNITS] = (
            heavy * scenario.crates.tare_kg[0] / max(net.sites["kg_out"].mean(), 1e-9)
        )
    table = _cover_table(allocation, settings)
    slots["capacity"] *= 1 - guesses.spare
    if required is not None:
        net.needs["visit_main"] -= trip * required
    table["units"] = np.minimum(table["units"], slots["capacity"].max())
    net.needs["most"] = table["units"][:, 1:].max(2)

    periods = np.arange(scenario.n_periods)
    daily, never = table["cost"][:, periods + 1, periods + 1].sum(), table["cost"][:, 0, -1].sum()
    margin = max(never - daily, 0) / max(wanted[1:].sum(), 1e-3)
    highest = highest_penalty(trip, drop) + np.ptp(table["cost"][PLANT + 1 :], axis=(1, 2)).max()
    priced = Priced(net._replace(covers=table), max(detour, 1e-6 * trip), round_cost, highest)
    return Covered(priced, margin)


def _covers_in_use(visited: Bools) -> tuple[Array, Array, Array]:
    """The indices into a table of the covers that start at each visit."""
    site, period = np.nonzero(visited)
    return site, period + 1, next_visits(visited)[site, period]


def hold_visits(covered: Covered, visited: Bools, loads: Floats) -> Covered:
    """Allows only these visits [site, period] with these loads, so that the tours merely route them."""
    net = covered.priced.net
    table = np.zeros(net.covers.shape, COVER)
    table["cost"] = np.inf
    first = np.where(visited.any(1), visited.argmax(1), visited.shape[1])
    table["cost"][np.arange(len(first)), 0, first] = table["cost"][_covers_in_use(visited)] = 0
    table["units"][_covers_in_use(visited)] = loads[visited]
    needs = net.needs.copy()
    needs["usual"] = needs["most"] = loads
    return covered._replace(priced=covered.priced._replace(net=net._replace(covers=table, needs=needs)))


def loaded_nodes(assortment: Assortment, net: Network, routes: Sequence[Route]) -> Array:
    """The routes as the kernel's nodes, each stop with its cover's load."""
    nodes, sites = nodes_of(net, routes), assortment.scenario.n_sites
    visited = nodes["route"][:, :sites].T != NOWHERE
    nodes["units"][:, :sites].T[visited] = net.covers["units"][_covers_in_use(visited)]
    return nodes
