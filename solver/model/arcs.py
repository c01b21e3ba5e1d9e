"""Transport as arcs between all sites, with flows for the loads. Exact, and fit for small networks."""

import math
from itertools import combinations

import numpy as np

from solver.model.builder import Builder, Terms, zeros
from solver.model.cargo import Cargo, vehicle_loads
from solver.model.cuts import define_visit_cuts
from solver.model.selling import service_rates
from solver.model.stock import Goods
from solver.scenario.scenario import PLANT
from solver.schema.types import Floats

_MOST_SUBSETS = 300
"""Per period, for the inequalities that forbid a loop within a subset of the retailers."""


def define_arcs(model: Builder, goods: Goods, cargo: Cargo) -> None:
    """`drives[period, vehicle, from, to]` forms round trips that visit each retailer at most once."""
    scenario, fleet = model.scenario, model.scenario.fleet
    shape = (scenario.n_periods, len(fleet.ids), scenario.n_sites, scenario.n_sites)
    drives = model.switches("drives", np.broadcast_to(~np.eye(scenario.n_sites, dtype=bool), shape))
    retailers = np.arange(scenario.n_sites) != PLANT
    visits = model.switches("visits", np.repeat(retailers[:, None], scenario.n_periods, 1))
    model.equal("pass_through", (drives.sum(2) - drives.sum(3))[..., 1:])
    model.equal("visits", (drives.sum((1, 2)).T - visits)[1:])
    trips = drives[:, :, PLANT].sum(2)
    model.limit("vehicle_count", trips, fleet.count)

    km = np.nan_to_num(scenario.km)
    model.add("trips", 1.0, trips)
    model.add("cost", fleet.fixed_cost, trips)
    model.add("distance", km, drives)
    model.add("cost", fleet.cost_per_km[:, None, None] * km, drives)
    model.add("co2", fleet.co2_per_km[:, None, None] * km, drives)

    units, places = vehicle_loads(model)
    _define_loads(model, cargo, drives, visits, units, places)
    _define_weight_cost(model, cargo, drives, units, places)
    if scenario.has_windows:
        _define_times(model, cargo, drives, visits, units)
    most = np.minimum(model.ceilings.received.sum(1), units.max(1))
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
        if not scenario.crates.empty_size.all():
            stops = _flow(model, "stops_ahead", visits, outward=True)
            model.at_most("stops_ahead_room", stops - scenario.n_retailers * drives.sum(1, keepdims=True))
        most = model.ceilings.crates
        model.at_most("collected_on_visit", model.blocks["collected"] - most * visits[:, :, None])
    limits = (scenario.fleet.capacity, scenario.fleet.crate_capacity)
    for (name, (load, most)), limit in zip(loads.items(), limits, strict=False):
        model.at_most(f"{name}_on_leg", load - _room(drives, most))
        if model.slack:
            elsewhere = most[:, :, None, None] * (1 - drives)
            model.limit(name, load - elsewhere, limit[:, None, None])


def _define_weight_cost(model: Builder, cargo: Cargo, drives: Terms, units: Floats, places: Floats) -> None:
    scenario, fleet, crates = model.scenario, model.scenario.fleet, model.scenario.crates
    if not fleet.cost_per_kg_km.any():
        return
    types = len(fleet.ids)
    most = units * scenario.products.weight_kg.max()
    kg = _flow(model, "kg_out", cargo.kg_out, outward=True, types=types)
    if crates is not None:
        kg = kg + _flow(model, "kg_back", cargo.kg_back, outward=False, types=types)
        network = (model.ceilings.crates @ crates.tare_kg)[:, None]
        per_place = (crates.tare_kg / np.clip(crates.empty_size, 1e-9, 1)).max()
        most = most + np.minimum(places * per_place, network)
    model.at_most("kg_on_leg", kg - most[:, :, None, None] * drives)
    model.add("cost", fleet.cost_per_kg_km[:, None, None] * np.nan_to_num(scenario.km), kg)


def _define_times(model: Builder, cargo: Cargo, drives: Terms, visits: Terms, units: Floats) -> None:
    """`start[to] >= start[from] + service + unloading + driving` on every arc that is driven."""
    scenario, sites, fleet = model.scenario, model.scenario.sites, model.scenario.fleet
    travel = np.stack([scenario.travel_minutes(vehicle) for vehicle in range(len(fleet.ids))])
    most = np.minimum(model.ceilings.received.sum(1), units.max(1))
    slowest = fleet.unload_minutes_per_unit.max() * most
    day_end = sites.opens.max() + (sites.service_minutes + travel.max((0, 2)) + slowest.max(1)).sum()
    soft = scenario.settings.time_windows == "soft"
    latest = np.full(scenario.n_sites, day_end)
    if not model.slack:
        latest = np.minimum(latest, sites.closes[PLANT])
        latest = latest if soft else np.minimum(latest, sites.closes)
    latest = np.maximum(latest, sites.opens)

    everywhere = np.ones(visits.shape, bool)
    # The plant's entry is when the last vehicle is back.
    start = sites.opens[:, None] + model.variables("start", everywhere, upper=(latest - sites.opens)[:, None])
    unloading = zeros(visits.shape)
    if slowest.any():
        unloading = model.variables("unload_minutes", slowest > 0, upper=slowest)
        rate = fleet.unload_minutes_per_unit[:, None, None]
        other_vehicle = 1 - drives.sum(2).transpose(1, 2, 0)
        model.at_most("unload_minutes", (rate * (cargo.units - most * other_vehicle) - unloading)[:, 1:])
    leave = start + sites.service_minutes[:, None] + unloading
    leave[PLANT] = sites.opens[PLANT] + sites.service_minutes[PLANT]
    last_leave = latest + sites.service_minutes + slowest.max(1)
    last_leave[PLANT] = leave[PLANT, 0]
    apart = np.maximum(last_leave[:, None] - sites.opens, 0)
    pushed = ((travel + apart) * drives).sum(1)
    order = leave.T[:, :, None] - start.T[:, None, :] + pushed
    model.at_most("times", order, apart, where=~np.eye(scenario.n_sites, dtype=bool))

    closes = sites.closes[:, None]
    if soft:
        may_be_late = everywhere & (latest[:, None] > closes)
        may_be_late[PLANT] = False
        late = model.switches("late", may_be_late)
        start = start - np.where(may_be_late, latest[:, None] - closes, 0) * late
        model.add("disservice", service_rates(scenario)[0], late)
    model.limit("closes", start, closes)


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
