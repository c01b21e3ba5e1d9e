"""Transport as visits without routes, under the capacity of the whole fleet.

Every plan fits this form, so if it has no solution then no plan exists. Callers price the visits.
"""

import numpy as np

from solver.methods.model.builder import Builder
from solver.methods.model.cargo import Cargo, vehicle_loads
from solver.methods.model.cuts import define_visit_cuts
from solver.methods.model.pins import define_pinned_visits
from solver.methods.model.stock import Goods
from solver.scenario.scenario import PLANT


def define_visits(model: Builder, goods: Goods, cargo: Cargo) -> None:
    """`load <= one vehicle * visit` at each retailer, and `all loads <= all vehicles` in each period."""
    scenario, fleet = model.scenario, model.scenario.fleet
    retailers = np.arange(scenario.n_sites) != PLANT
    visits = model.switches("visits", retailers[:, None] & model.may_visit)
    define_pinned_visits(model, visits)
    units, places = (load * (fleet.count > 0) for load in vehicle_loads(model))
    count = np.minimum(fleet.count * scenario.most_trips, scenario.n_retailers)
    trips = np.minimum(scenario.vehicle_counts.T * scenario.most_trips, scenario.n_retailers)
    most = np.minimum(model.ceilings.received.sum(1), (units * model.may_stop[:, None]).max(2))
    model.at_most("delivered_on_visit", cargo.units - most * visits)
    model.at_most("fleet_capacity", cargo.units.sum(0), (units * trips).sum(1))
    if scenario.crates is not None:
        for name, load in (("filled", cargo.places_out), ("empty", cargo.places_back)):
            model.at_most(f"{name}_on_visit", load - places.max(1) * visits)
            model.at_most(f"fleet_{name}", load.sum(0), (places * trips).sum(1))
    if scenario.uses("max_kg") and (count > 0).any():
        for name, kg in (("kg_out", cargo.kg_out), ("kg_back", cargo.kg_back)):
            model.at_most(f"{name}_on_visit", kg, fleet.max_kg[count > 0].max())
            model.at_most(f"fleet_{name}", kg.sum(0), fleet.max_kg[count > 0] @ count[count > 0])
    define_visit_cuts(model, goods, visits, most)
