"""The few figures by which a planner can tell that the data was understood."""

from dataclasses import dataclass

import numpy as np

from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Total:
    label: str
    value: float
    unit: str = ""


def scenario_totals(scenario: Scenario) -> list[Total]:
    """Limits that are not set, and features that are not used, are left out."""
    unit, fleet = scenario.settings.unit, scenario.fleet
    totals = [Total("Plants and depots", scenario.n_plants)] * (scenario.n_plants > 1)
    totals += [Total("Retailers", scenario.n_retailers), Total("Periods", scenario.n_periods)]
    if scenario.n_products > 1:
        totals.append(Total("Products", scenario.n_products))
    totals.append(Total("Total demand", float(scenario.demand.sum()), unit))
    totals.append(Total("Busiest period", float(scenario.demand.sum(axis=(0, 1)).max()), unit))
    optional = [
        Total("Opening stock", float(scenario.opening_stock.sum() + scenario.expired_stock.sum()), unit),
        Total("Total production capacity", float(scenario.production.capacity.sum()), unit),
        Total("Vehicles", float(fleet.count.sum())),
        Total("Crate types", len(scenario.crates.ids) if scenario.crates else 0),
    ]
    return totals + [total for total in optional if 0 < total.value < np.inf]
