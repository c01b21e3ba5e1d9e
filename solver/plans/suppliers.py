"""Which plant or depot serves each shop."""

import numpy as np

from solver.inputs.schema.types import Ints
from solver.plans.plan import Plan, Route
from solver.scenario.round_sites import sites_of_rounds
from solver.scenario.scenario import FREE, Round, Scenario


def suppliers(scenario: Scenario, plan: Plan) -> Ints:
    """[site]: the home of the vehicles that call, or of today's rounds, or else the nearest site that may.

    A plant has itself.
    """
    plants = np.arange(scenario.n_plants)
    km = np.nan_to_num(scenario.km[plants].T, nan=1e9)
    supplier = np.where(scenario.may_serve, km, np.inf).argmin(axis=1)
    if scenario.rounds:
        today = sites_of_rounds(scenario)
        supplier = np.where(today == FREE, supplier, today)
    trips: list[Round | Route] = [*(plan.week.rounds if plan.week else ()), *plan.routes]
    for trip in trips:
        supplier[list(trip.stops)] = scenario.homes[trip.vehicle]
    supplier[plants] = plants
    return np.asarray(supplier, np.int64)
