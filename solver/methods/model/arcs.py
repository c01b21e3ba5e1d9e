"""Transport as arcs between all sites, with flows for the loads. Exact, and fit for small networks."""

import math
from itertools import combinations

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.builder import Builder, Terms
from solver.methods.model.cargo import Cargo, vehicle_loads
from solver.methods.model.cuts import define_visit_cuts
from solver.methods.model.pins import define_pinned_legs, define_pinned_visits
from solver.methods.model.shifts import define_shifts
from solver.methods.model.stock import Goods
from solver.scenario.scenario import PLANT

_MOST_SUBSETS = 300
"""Per period, for the inequalities that forbid a loop within a subset of the retailers."""


def define_arcs(model: Builder, goods: Goods, cargo: Cargo) -> None:
    """`drives[period, vehicle, from, to]` forms round trips that visit each retailer at most once."""
    scenario, fleet = model.scenario, model.scenario.fleet
    stops = model.may_visit.T[:, None] & model.may_stop.T
    drives = model.switches(
        "drives", stops[..., None] & stops[:, :, None] & ~np.eye(scenario.n_sites, dtype=bool)
    )
    retailers = np.arange(scenario.n_sites) != PLANT
    visits = model.switches("visits", retailers[:, None] & model.may_visit)
    model.equal("pass_through", (drives.sum(2) - drives.sum(3))[..., 1:])
    model.equal("visits", (drives.sum((1, 2)).T - visits)[1:])
    trips = drives[:, :, PLANT].sum(2)
    if model.slack and scenario.uses("vehicles"):
        barred = ~scenario.sites.vehicles
        allowed = model.switches("slack_access", barred)
        model.at_most("access", drives.sum(2) - allowed.T, where=barred.T)
    if (opened := model.blocks.get("slack_delivery_days")) is not None:
        model.at_most("visit_days", visits - opened, where=~scenario.sites.delivery_days)

    km = np.nan_to_num(scenario.km)
    model.add("trips", 1.0, trips)
    model.add("cost", fleet.fixed_cost, trips)
    model.add("distance", km, drives)
    model.add("cost", fleet.cost_per_km[:, None, None] * km, drives)
    model.add("co2", fleet.co2_per_km[:, None, None] * km, drives)

    units, places = vehicle_loads(model)
    _define_loads(model, cargo, drives, visits, units, places)
    _define_weight(model, cargo, drives, units, places)
    most = np.minimum(model.ceilings.received.sum(1), units.max(1))
    define_shifts(model, cargo, drives, visits, most)
    define_pinned_visits(model, visits)
    define_pinned_legs(model, drives)
    model.at_most("delivered_on_visit", cargo.units - most * visits)
    define_visit_cuts(model, goods, visits, most)
    _forbid_short_loops(model, drives.sum(1), visits)


def _flow(model: Builder, name: str, amounts: Terms, *, outward: bool, types: int = 1) -> Terms:
    """[period, type, from, to]: what is on board, to be dropped at retailers or picked up from them."""
    sites, periods = amounts.shape
    legs = ~np.eye(sites, dtype=bool)
    (legs if outward else legs.T)[:, PLANT] = False
    flow = model.variables(name, np.broadcast_to(legs, (periods, types, sites, sites)))
    dropped = (flow.sum((1, 2)) - flow.sum((1, 3))).T
    model.equal(name, (dropped - amounts if outward else dropped + amounts)[1:])
    return flow


def _room(drives: Terms, per_vehicle: Floats) -> Terms:
    return (per_vehicle[:, :, None, None] * drives).sum(1, keepdims=True)


def _define_loads(
    model: Builder, cargo: Cargo, drives: Terms, visits: Terms, units: Floats, places: Floats
) -> None:
    """Load limits on every leg. The flows also tie each stop that matters to the plant."""
    scenario = model.scenario
    loads = {"vehicle_capacity": (_flow(model, "units_on_board", cargo.units, outward=True), units)}
    if scenario.crates is not None:
        filled = _flow(model, "filled_on_board", cargo.places_out, outward=True)
        empty = _flow(model, "empty_on_board", cargo.places_back, outward=False)
        loads["vehicle_crate_capacity"] = (filled + empty, places)
        most = model.ceilings.crates
        model.at_most("collected_on_visit", model.blocks["collected"] - most * visits[:, :, None])
    if scenario.pins is not None or (scenario.crates and not scenario.crates.empty_size.all()):
        stops = _flow(model, "stops_ahead", visits, outward=True)
        model.at_most("stops_ahead_room", stops - scenario.n_retailers * drives.sum(1, keepdims=True))
    limits = (scenario.fleet.capacity, scenario.fleet.crate_capacity)
    for (name, (load, most)), limit in zip(loads.items(), limits, strict=False):
        model.at_most(f"{name}_on_leg", load - _room(drives, most))
        if model.slack:
            elsewhere = most[:, :, None, None] * (1 - drives)
            model.limit(name, load - elsewhere, limit[:, None, None])


def _define_weight(model: Builder, cargo: Cargo, drives: Terms, units: Floats, places: Floats) -> None:
    scenario, fleet, crates = model.scenario, model.scenario.fleet, model.scenario.crates
    if not fleet.cost_per_kg_km.any() and not scenario.uses("max_kg"):
        return
    types = len(fleet.ids)
    most = units * scenario.products.weight_kg.max()
    kg = _flow(model, "kg_out", cargo.kg_out, outward=True, types=types)
    if crates is not None:
        kg = kg + _flow(model, "kg_back", cargo.kg_back, outward=False, types=types)
        network = (model.ceilings.crates @ crates.tare_kg)[:, None]
        per_place = (crates.tare_kg / np.clip(crates.empty_size, 1e-9, 1)).max()
        most = most + np.minimum(places * per_place, network)
    if model.slack:
        model.limit("vehicle_max_kg", kg, fleet.max_kg[:, None, None])
    else:
        most = np.minimum(most, fleet.max_kg)
    model.at_most("kg_on_leg", kg - most[:, :, None, None] * drives)
    model.add("cost", fleet.cost_per_kg_km[:, None, None] * np.nan_to_num(scenario.km), kg)


def _forbid_short_loops(model: Builder, drives: Terms, visits: Terms) -> None:
    """Within a set of retailers, the arcs driven number at most the visits to all but any one of them."""
    retailers = range(1, model.scenario.n_sites)
    rows: list[Terms] = []
    for size in range(2, len(retailers) + 1):
        if size > 2 and len(rows) + math.comb(len(retailers), size) * size > _MOST_SUBSETS:
            break
        for subset in map(list, combinations(retailers, size)):
            excess = drives[:, subset][:, :, subset].sum((1, 2)) - visits[subset].sum(0)
            rows.extend(excess + visits[site] for site in subset)
    if rows:
        model.at_most("no_short_loops", np.stack(rows))
