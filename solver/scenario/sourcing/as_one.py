"""All plants and depots as one that is as near, as open and as able as any of them."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import PLANT, Lines, Scenario
from solver.scenario.sourcing.rows import site_rows
from solver.scenario.sourcing.ways import plants_of


def as_one_plant(scenario: Scenario) -> Scenario:
    """It has all the vehicles and all the stock, no pins and no need of trunks.

    What it cannot do, they cannot.
    """
    count, plants = scenario.n_plants, plants_of(scenario)
    sites = np.append(PLANT, np.arange(count, scenario.n_sites))
    one = replace(site_rows(scenario, sites, np.arange(len(plants.home))), pins=None)
    if count == 1:
        return one

    def merged(values: NDArray[Any], how: np.ufunc) -> Any:
        return np.concatenate([how.reduce(values[:count], keepdims=True), values[count:]])

    def legs(values: Floats, how: np.ufunc) -> Any:
        return merged(merged(values, how).T, how).T

    ways: dict[str, np.ufunc] = dict.fromkeys(("opens", "opens_on", "service_minutes"), np.minimum)
    ways |= dict.fromkeys(("closes", "closes_on", "delivery_days", "vehicles"), np.maximum)
    ways |= dict.fromkeys(("capacity", "safety_stock", "crate_capacity"), np.add)
    minutes, nothing = scenario.minutes, np.zeros(scenario.demand.shape[1:])
    if minutes is not None:  # a leg that only some of them have a time for may take none
        least = legs(minutes, np.minimum)
        minutes = np.where(np.isnan(least), 0 * legs(minutes, np.fmin), least)
    soonest = np.array([rules.lead_time for rules in plants.production])[plants.makes].min(axis=0)
    runs = dict.fromkeys(("minimum", "batch_size", "min_run", "age_on_arrival"), nothing)
    return replace(
        one,
        sites=replace(
            one.sites, **{name: merged(getattr(scenario.sites, name), how) for name, how in ways.items()}
        ),
        products=replace(one.products, line=np.full(one.n_products, -1)),
        production=replace(scenario.production, **runs, lead_time=soonest),
        lines=Lines(),
        holding=replace(one.holding, capacity=merged(scenario.holding.capacity, np.add)),
        opening_stock=merged(scenario.opening_stock, np.add),
        inbound=None if scenario.inbound is None else merged(scenario.inbound, np.add),
        km=legs(scenario.km, np.fmin),
        minutes=minutes,
    )
