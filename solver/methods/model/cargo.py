"""Where the features meet transport: what is delivered and collected per retailer and period."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.builder import Builder, Terms, zeros
from solver.methods.model.crates import CrateVariables
from solver.methods.model.stock import Goods


class Cargo(NamedTuple):
    """Each is [site, period]."""

    units: Terms
    kg_out: Terms
    places_out: Terms  # crate places
    kg_back: Terms
    places_back: Terms


def find_cargo(model: Builder, goods: Goods, moves: CrateVariables | None) -> Cargo:
    scenario, crates = model.scenario, model.scenario.crates
    by_product = goods.delivered.sum((3, 4))
    units = by_product.sum(1)
    kg_out = kg_back = places_out = places_back = zeros(units.shape)
    weighed = scenario.fleet.cost_per_kg_km.any() or scenario.uses("max_kg")
    if weighed:
        kg_out = (scenario.products.weight_kg[:, None] * by_product).sum(1)
    if crates is not None and moves is not None:
        packed = moves.packed.sum(1)
        places_out, places_back = packed.sum(2), (crates.empty_size * moves.collected).sum(2)
        if weighed:
            kg_out = kg_out + (crates.tare_kg * packed).sum(2)
            kg_back = (crates.tare_kg * moves.collected).sum(2)
    return Cargo(units, kg_out, places_out, kg_back, places_back)


def vehicle_loads(model: Builder) -> tuple[Floats, Floats]:
    """[period, vehicle]: the most units and crate places that one vehicle can usefully carry."""
    scenario, ceilings = model.scenario, model.ceilings
    fleet, crates = scenario.fleet, scenario.crates
    unlimited = np.full(len(fleet.ids), np.inf)
    stretched = model.slack and scenario.settings.transport == "routes"  # direct trips can multiply instead
    units = np.minimum(ceilings.received.sum((0, 1))[:, None], unlimited if stretched else fleet.capacity)
    if not stretched and (lightest := scenario.products.weight_kg.min()):
        units = np.minimum(units, fleet.max_kg / lightest)
    if crates is None:
        return units, np.zeros_like(units)
    network = (ceilings.crates * np.maximum(crates.empty_size, 1)).sum(1)[:, None]
    places = np.minimum(network, unlimited if stretched else fleet.crate_capacity)
    return np.minimum(units, np.floor(places) * crates.capacity.max()), places
