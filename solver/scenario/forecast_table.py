"""A scenario's forecast as a demand table."""

import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario


def from_history(scenario: Scenario) -> Scenario:
    """The scenario with its forecast as the demand, even if it has a demand table."""
    if "history" not in scenario.tables:
        remedy = "Add a history table with date, retailer, product and quantity."
        raise InputError(Problem("The scenario has no past sales to forecast from.", remedy))
    if scenario.is_forecast:
        return scenario
    return build_scenario({name: table for name, table in scenario.tables.items() if name != "demand"})


def forecast_table(scenario: Scenario) -> pd.DataFrame:
    """A row for each retailer, product and day, with the quantity and its spread."""
    scenario = from_history(scenario)
    assert scenario.uncertainty
    keys = {
        "retailer": scenario.sites.ids[scenario.n_plants :],
        "product": scenario.products.ids,
        "period": scenario.period_labels,
    }
    figures = {
        "quantity": (scenario.uncertainty.mean - scenario.firm)[scenario.n_plants :].ravel(),
        "spread": scenario.uncertainty.spread[scenario.n_plants :].ravel(),
    }
    rows = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
    return pd.DataFrame(figures, rows).reset_index()
