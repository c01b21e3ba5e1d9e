"""A scenario's demand as the planner gave it, before caution, and back again as a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells
from solver.scenario.scenario import Scenario


def forecast(scenario: Scenario) -> Floats:
    """[estimate, site, product, period], where the estimates are low, likely and high.

    It has no firm orders.
    """
    if not {"low", "high"} & set(scenario.tables.get("demand", ())):
        mean = scenario.uncertainty.mean if scenario.uncertainty else scenario.demand
        return np.stack([mean - scenario.firm] * 3)
    cells = Cells.of("demand", scenario.tables["demand"])
    site = cells.positions("retailer", scenario.sites.ids)
    product = np.maximum(cells.positions("product", scenario.products.ids), 0)
    period = cells.positions("period", scenario.period_labels)
    estimates, likely = np.zeros((3, *scenario.demand.shape)), cells.numbers("quantity")
    for estimate, column in zip(estimates, ("low", "quantity", "high"), strict=True):
        given = cells.given(column)
        np.add.at(estimate, (site, product, period), np.where(np.isnan(given), likely, given))
    return estimates


def spreads(scenario: Scenario) -> Floats:
    return scenario.uncertainty.spread if scenario.uncertainty else np.zeros(scenario.demand.shape)


def has_ranges(estimates: Floats) -> bool:
    return bool((estimates[0] < estimates[2]).any())


def demand_table(
    scenario: Scenario, estimates: Floats, spread: Floats, labels: Sequence[str] = ()
) -> pd.DataFrame:
    """Wide, unless it has low and high estimates or spreads. `labels` name periods other than its own."""
    labels = labels or scenario.period_labels
    keys = {"retailer": scenario.sites.ids[scenario.n_plants :], "product": scenario.products.ids}
    low, likely, high = estimates[:, scenario.n_plants :].round(9)
    columns = {"low": low, "high": high} if has_ranges(estimates) else {}
    columns |= {"spread": spread[scenario.n_plants :].round(9)} if spread.any() else {}
    if columns:
        index = pd.MultiIndex.from_product([*keys.values(), labels], names=[*keys, "period"])
        table = pd.DataFrame(
            {name: part.ravel() for name, part in ({"quantity": likely} | columns).items()}, index
        )
    else:
        index = pd.MultiIndex.from_product(list(keys.values()), names=list(keys))
        table = pd.DataFrame(likely.reshape(-1, len(labels)), index, list(labels))
    return Cells.of("demand", table.reset_index()).frame()
