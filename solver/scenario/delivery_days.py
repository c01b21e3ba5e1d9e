"""What delivery days and cases ask of the fleet, and how to do without the demand that they cannot meet."""

import math

import numpy as np

from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import number_text
from solver.inputs.tables.features import long_demand
from solver.scenario.scenario import PLANT, Scenario


def latest_deliveries(scenario: Scenario, lacking: Floats) -> Floats:
    """[site, period]: whole cases, each as late as the days allow. No plan has brought less by any period.

    `lacking` is [site, product, period]: the least that must have come in by then.
    """
    cases, days = scenario.products.case_size[:, None], scenario.may_visit
    due = np.maximum.accumulate(np.maximum(lacking, 0), axis=2)
    sizes = np.where(cases > 0, cases, 1)
    due = np.where(cases > 0, np.ceil(due / sizes - 1e-4) * sizes, due).sum(axis=1)
    periods = np.arange(scenario.n_periods)
    last = np.maximum.accumulate(np.where(days, periods, -1), axis=1)
    brought = np.zeros(due.shape)
    sites, _ = reached = np.nonzero(last >= 0)
    np.add.at(brought, (sites, last[reached]), np.diff(due, axis=1, prepend=0)[reached])
    brought[PLANT] = 0
    return brought


def trips_needed(loads: Floats, capacities: list[float], another: float) -> int:
    """The trips of `another` capacity that whole loads take besides the given ones, largest load first."""
    if math.isinf(another):
        return int(loads.any() and not any(map(math.isinf, capacities)))
    room = np.array([*sorted(capacities), *[another] * len(loads)])
    used = 0
    for load in np.sort(loads[loads > 0])[::-1]:
        trip = int(np.argmax(room >= min(load, room.max()) - 1e-9))
        room[trip], used = room[trip] - load, max(used, trip + 1)
    return max(used - len(capacities), 0)


def without_demand(scenario: Scenario, lost: Floats) -> Tables:
    """The scenario's tables, with this much taken off the demand table."""
    demand = long_demand(scenario.tables)[0].reset_index(drop=True).astype(str)
    labels, rest = scenario.period_labels, np.maximum(scenario.demand - scenario.firm - lost, 0.0)
    left = {
        (scenario.sites.ids[s], scenario.products.ids[p], labels[t]): rest[s, p, t]
        for s, p, t in np.argwhere(lost > 0).tolist()
    }
    products = demand["product"] if "product" in demand else [""] * len(demand)
    products = [name or scenario.products.ids[0] for name in products]
    keys = zip(demand["retailer"], products, demand["period"], strict=True)
    for row, key in enumerate(keys):
        if key in left:
            for column in {"low", "high", "spread"} & set(demand.columns):
                demand.loc[row, column] = ""
            demand.loc[row, "quantity"] = number_text(round(float(left[key]), 9))
    return {**scenario.tables, "demand": demand}
