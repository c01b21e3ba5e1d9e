"""Transport as direct trips, each from the plant to one retailer and back.

Trips are planned in batches. Usually one batch stands for all of a vehicle type's trips to a retailer,
because any total within their summed capacity can be shared out. Where whole crates or cases meet a second
limit, or two limits meet several products, that is not so, and each possible trip is a batch of its own.
"""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.builder import Builder, Terms, has_variables, zeros
from solver.methods.model.cargo import vehicle_loads
from solver.methods.model.crates import CrateVariables
from solver.methods.model.cuts import define_visit_cuts
from solver.methods.model.direct_times import Ways, find_ways
from solver.methods.model.pins import define_pinned_trips
from solver.methods.model.receiving import in_cases
from solver.methods.model.selling import service_rates
from solver.methods.model.stock import Goods
from solver.plans.lone_trips import lone_shifts
from solver.scenario.scenario import PLANT, Scenario


class Batches(NamedTuple):
    """What one trip of each batch holds: [site, period, batch]."""

    vehicle: Ints  # [batch]
    units: Floats
    filled: Floats
    empty_places: Floats


def _loads_are_limited(scenario: Scenario, in_time: Floats) -> bool:
    fleet = scenario.fleet
    limits = (fleet.capacity, fleet.crate_capacity, fleet.max_kg, in_time[in_time >= 0])
    return any(np.isfinite(limit).any() for limit in limits)


def _batches(model: Builder, ways: Ways) -> tuple[Batches, Ints, Floats]:
    """The batches, the way of each, and the most trips in each."""
    scenario, crates, ceilings = model.scenario, model.scenario.crates, model.ceilings
    in_time, kind = ways.units, ways.vehicle
    by_size, places = (loads[:, kind] for loads in vehicle_loads(model))
    received = ceilings.received.sum(1)[:, :, None]
    units = np.minimum(np.minimum(by_size, np.maximum(in_time, 0)), received)
    if scenario.settings.whole_units:
        units = np.floor(units + 1e-9)
    plain = crates is None and scenario.n_products == 1
    if plain and (case := scenario.products.case_size[0]):
        units = np.floor(units / case + 1e-9) * case
    places = np.broadcast_to(places, units.shape)
    filled = np.floor(places + 1e-9)
    most = np.ceil(received / np.maximum(units, 1e-9)) * (units > 0)
    one_by_one = False
    if crates is not None:
        sizes = np.unique(crates.empty_size[crates.returnable])
        if len(sizes) == 1 and sizes[0] > 0:
            places = np.floor(places / sizes[0] + 1e-9) * sizes[0]
        packed = np.ceil(ceilings.received[..., None] / crates.capacity.min()).sum(1) + len(crates.ids)
        waiting = packed.cumsum(1) + crates.opening.sum(1)[:, None, None]
        waiting += scenario.opening_stock.sum((1, 2, 3))[:, None, None] / crates.capacity.min()
        per_trip = np.maximum(np.floor(places / max(sizes.max(initial=0), 1e-9)), 1)
        most = np.maximum(most + np.ceil(packed / np.maximum(filled, 1)), np.ceil(waiting / per_trip))
        limited = np.minimum(
            scenario.fleet.capacity[kind], np.where(in_time < 0, np.inf, in_time)[1:].min((0, 1))
        )
        limited = limited < by_size.max(0) + 1e-9
        mixed = len(sizes) > 1 and np.isfinite(scenario.fleet.crate_capacity).any()
        one_by_one = bool(mixed or limited.any())
    if not plain and scenario.uses("case_size", "max_kg") and _loads_are_limited(scenario, in_time):
        kg = (ceilings.received * scenario.products.weight_kg[:, None]).sum(1)[:, :, None]
        if crates is not None:
            kg = kg + crates.tare_kg.max() * waiting
        # Trips may leave part full, but of two that are at most half full one will do.
        most, one_by_one = 2 * (most + np.ceil(kg / scenario.fleet.max_kg[kind])) - (most > 0), True
    most = np.maximum(most, scenario.required_visits[..., None]) * (in_time >= 0)
    most[PLANT] = 0
    way = np.arange(len(kind))
    if one_by_one:
        most = most if model.slack else np.minimum(most, scenario.fleet.count[kind])
        way = np.repeat(way, most.max((0, 1)).astype(int))
        copy = np.arange(len(way)) - np.searchsorted(way, way)
        most = (most[..., way] > copy).astype(float)
    return Batches(kind[way], units[..., way], filled[..., way], places[..., way]), way, most


def _share_out(model: Builder, name: str, total: Terms, trips: Terms, *, whole: bool) -> Terms:
    """Splits [site, period, ...] over the batches, as [site, period, batch, ...]."""
    if trips.shape[2] == 1:
        model.blocks[name] = total[:, :, None]
        return model.blocks[name]
    runs = has_variables(trips).reshape(trips.shape + (1,) * (total.ndim - 2))
    shares = model.variables(name, runs & has_variables(total)[:, :, None], whole=whole)
    model.equal(name, shares.sum(2) - total)
    return shares


def define_direct(model: Builder, goods: Goods, moves: CrateVariables | None) -> None:
    """`load <= what a trip holds * trips`, for each batch, on the way out and on the way back."""
    scenario, fleet, crates = model.scenario, model.scenario.fleet, model.scenario.crates
    ways = find_ways(model)
    batches, way, most = _batches(model, ways)
    vehicle = batches.vehicle
    model.notes["batches"] = batches
    trips = model.variables("trips", most > 0, upper=most, whole=True)
    per_type = np.stack([trips[..., vehicle == kind].sum(2) for kind in range(len(fleet.ids))], 2)
    model.limit_fleet(per_type.sum(0))
    define_pinned_trips(model, per_type)
    model.at_most("trips_in_order", trips[..., 1:] - trips[..., :-1], where=way[1:] == way[:-1])

    by_crate = goods.delivered.sum(3).transpose(0, 2, 1, 3)
    load = _share_out(model, "batch_goods", by_crate, trips, whole=scenario.settings.whole_units)
    model.at_most("units_per_trip", load.sum((3, 4)) - batches.units * trips)
    if len(vehicle) > 1 and scenario.uses("case_size"):
        in_cases(model, "batch_cases", load.sum(4), scenario.products.case_size)
    weighed = scenario.uses("max_kg")
    kg_out = kg_back = zeros(trips.shape)
    if weighed:
        kg_out = (scenario.products.weight_kg[:, None] * load).sum((3, 4))
    km_out, km_back = (np.nan_to_num(km)[:, None, None] for km in (scenario.km[PLANT], scenario.km[:, PLANT]))
    per_kg = fleet.cost_per_kg_km[vehicle]
    model.add("cost", (per_kg * km_out)[..., None, None] * scenario.products.weight_kg[:, None], load)
    if crates is not None and moves is not None:
        packed = _share_out(model, "batch_packed", moves.packed.transpose(0, 2, 1, 3), trips, whole=True)
        back = _share_out(model, "batch_collected", moves.collected, trips, whole=True)
        if len(vehicle) > 1:
            model.at_most("packed_per_trip", crates.pooled(load, 3) - crates.capacity * packed)
        model.at_most("filled_per_trip", packed.sum((3, 4)) - batches.filled * trips)
        model.at_most("empty_per_trip", (crates.empty_size * back).sum(3) - batches.empty_places * trips)
        unseen = back - model.ceilings.crates[:, None] * trips[..., None]
        model.at_most("collected_on_trip", unseen, where=crates.empty_size == 0)
        model.add("cost", (per_kg * km_out)[..., None, None] * crates.tare_kg, packed)
        model.add("cost", (per_kg * km_back)[..., None] * crates.tare_kg, back)
        if weighed:
            kg_out, kg_back = kg_out + (crates.tare_kg * packed).sum((3, 4)), (crates.tare_kg * back).sum(3)
    if weighed:
        limited = np.isfinite(fleet.max_kg[vehicle])
        for name, kg in (("kg_out_per_trip", kg_out), ("kg_back_per_trip", kg_back)):
            model.at_most(name, kg - np.where(limited, fleet.max_kg[vehicle], 0) * trips, where=limited)
    if scenario.uses("cost_per_hour"):
        per_minute = fleet.cost_per_hour / 60
        model.add("cost", (per_minute * lone_shifts(scenario))[:, None, vehicle], trips)
        model.add("cost", per_minute[vehicle] * ways.resting[way], trips)
        model.add("cost", (per_minute * fleet.unload_minutes_per_unit)[vehicle, None, None], load)

    km = km_out + km_back
    model.add("trips", 1.0, trips)
    model.add("distance", km, trips)
    model.add(
        "cost", (fleet.fixed_cost + fleet.cost_per_day)[vehicle] + fleet.cost_per_km[vehicle] * km, trips
    )
    model.add("co2", fleet.co2_per_km[vehicle] * km, trips)
    model.add("disservice", service_rates(scenario)[0] * ways.late[..., way], trips)
    define_visit_cuts(model, goods, trips.sum(2), batches.units.max(2, initial=0))
