"""What vehicles hold and what deliveries take of it, both in units of goods."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.week.costs.covers import Covers, crates_needed
from solver.methods.week.costs.prices import Prices
from solver.plans.evaluator.week.outlook import Outlook
from solver.scenario.scenario import Scenario


def capacities(scenario: Scenario, crate: int) -> Floats:
    """[vehicle type]: for goods of the usual weight, in full crates."""
    fleet, crates = scenario.fleet, scenario.crates
    kg = np.average(scenario.products.weight_kg, weights=scenario.demand.sum(axis=(0, 2)) + 1e-9)
    kg += crates.tare_kg[crate] / crates.capacity[crate] if crates else 0.0
    units = np.minimum(fleet.capacity, fleet.max_kg / max(kg, 1e-12))
    return np.minimum(units, np.floor(fleet.crate_capacity) * crates.capacity[crate]) if crates else units


def room_taken(scenario: Scenario, crate: int, units: Floats) -> Floats:
    """[...], from [..., product]. Crates that are part full count where places or weight are the limit."""
    total, fleet, crates = units.sum(axis=-1), scenario.fleet, scenario.crates
    if crates is None:
        return total
    holds, packed = capacities(scenario, crate), crates_needed(scenario, crate, units).sum(axis=-1)
    by_places = np.divide(
        holds, fleet.crate_capacity, out=np.zeros(len(holds)), where=fleet.crate_capacity < np.inf
    )
    by_weight = np.divide(holds, fleet.max_kg, out=np.zeros(len(holds)), where=fleet.max_kg < np.inf)
    kg = units @ scenario.products.weight_kg + packed * crates.tare_kg[crate]
    return np.maximum(total, np.maximum(packed * by_places.max(), kg * by_weight.max()))


def covers_for(outlook: Outlook, prices: Prices, crate: int) -> Covers:
    scenario = outlook.scenario
    allowed = scenario.sites.vehicles & (scenario.fleet.count > 0)
    return Covers(outlook, prices, crate, np.where(allowed, capacities(scenario, crate), 0.0).max(axis=1))
