"""Tells the tours kernel what each visit is worth: the cost of supplying a shop from it until the next."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Annealer, Priced, highest_penalty, nodes_of
from solver.methods.search.draft import Draft, Guesses, Scarcity, next_visits
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities import covers, entries
from solver.methods.search.kernels.tours.records import Network
from solver.methods.search.network import for_covers, price_vehicles, require_visits, rough_costs
from solver.methods.search.quantities.allocation import Allocation
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.step import Recipe
from solver.plans.pinned_routes import as_pinned, misplaced
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT

_FORBIDDEN = 3.0  # what a cover that breaks a rule costs, in dearest trips


class ByCovers:
    def __init__(self, assortment: Assortment, base: Network) -> None:
        self.assortment, self.base = assortment, base

    def start(
        self, aim: Aim, draft: Draft, recipe: Recipe, effort: Effort, random: Generator
    ) -> tuple[Annealer, Draft]:
        priced, margin = price_covers(self.assortment, self.base, aim, draft)
        scenario = self.assortment.scenario
        routes = as_pinned(scenario, draft.routes, priced.net.needs["usual"], all_visits=False)
        annealer = Annealer(priced, _loaded_nodes(priced.net, routes), 0.0, random)
        if draft.guesses.shedding < np.inf:
            annealer.allow_shedding(draft.guesses.shedding * margin)
        if not draft.routes or misplaced(scenario, routes).any():
            annealer.reschedule()
        annealer.forget()
        return annealer, draft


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


def price_covers(assortment: Assortment, base: Network, aim: Aim, draft: Draft) -> tuple[Priced, float]:
    """The tours kernel's arrays, and what a typical unit gains by being supplied.

    The carrier may pass goods on from the draft's stops.
    """
    scenario, guesses = assortment.scenario, draft.guesses
    allocation = Allocation(assortment, aim, draft.routes, draft.setups, everywhere=True)
    _offer_lots(allocation, draft.scarcity, guesses)
    wanted = assortment.needs.net.wanted.sum(1)
    net, drop = for_covers(base, wanted), max(wanted[1:].mean(), 1e-3)
    price_vehicles(
        scenario, net, replace(aim, side=None).rates(scenario.demand.sum()), np.ones(scenario.n_crates)
    )
    detour, round_cost, trip = rough_costs(net, 0.0, drop)
    trip += net.rules["late_main"][0] + allocation.goods.order_cost.max() * scenario.n_products + 1e-6

    slots = net.slots
    scratch = covers.empty_covers(scenario.n_sites, scenario.n_periods, scenario.n_crates)
    table, settings, crates, vehicle = scratch.table, scratch.settings, scenario.crates, slots["vehicle"]
    settings[covers.FORBIDDEN], settings[covers.PART_FULL] = _FORBIDDEN * trip, guesses.part_full
    settings[covers.WAITS] = guesses.waits
    if crates is not None:
        places = np.maximum(np.floor(scenario.fleet.crate_capacity[vehicle]), 1)
        heavy = scenario.uses("max_kg") and (slots["capacity"] < scenario.fleet.capacity[vehicle]).any()
        settings[covers.CRATE_UNITS] = (slots["capacity"] / places).max()
        settings[covers.AIR_UNITS] = heavy * crates.tare_kg[0] / max(net.sites["kg_out"].mean(), 1e-9)
    entries.price_covers(allocation.goods, allocation.flow, scratch)
    slots["capacity"] *= 1 - guesses.spare
    net.needs["visit_main"] -= trip * draft.required
    table["units"] = np.minimum(table["units"], slots["capacity"].max())
    net.needs["most"] = table["units"][:, 1:].max(2)

    periods = np.arange(scenario.n_periods)
    daily, never = table["cost"][:, periods + 1, periods + 1].sum(), table["cost"][:, 0, -1].sum()
    margin = max(never - daily, 0) / max(wanted[1:].sum(), 1e-3)
    highest = highest_penalty(trip, drop) + np.ptp(table["cost"][PLANT + 1 :], axis=(1, 2)).max()
    net = net._replace(covers=table)
    require_visits(net, highest)
    return Priced(net, max(detour, 1e-6 * trip), round_cost, highest), margin


def _loaded_nodes(net: Network, routes: Sequence[Route]) -> Array:
    """The routes as the kernel's nodes, each stop with its cover's load."""
    nodes = nodes_of(net, routes)
    visited = nodes["route"][:, : len(net.sites)].T != NOWHERE
    site, period = np.nonzero(visited)
    nodes["units"][period, site] = net.covers["units"][site, period + 1, next_visits(visited)[site, period]]
    return nodes
