"""Runs that are decided some periods before their output is there."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import convert, number_text
from solver.plans.plan import Plan, Rows, plants_in
from solver.scenario.length import labels_up_to
from solver.scenario.scenario import Scenario


def start_periods(scenario: Scenario, runs: Rows) -> Ints:
    """For each row of a plan's production, the period in which it is decided and started."""
    return np.asarray(runs["period"] - of_runs(scenario, runs, "lead_time"), np.int64)


def of_runs(scenario: Scenario, runs: Rows, column: str) -> Floats:
    """For each row of a plan's production, its plant's figure in a column of the production table."""
    figures = np.array([getattr(one, column) for one in scenario.productions])
    return np.asarray(figures[plants_in(runs), runs["product"], runs["period"]])


def runs_to_start(scenario: Scenario, plan: Plan, period: int) -> Rows:
    """Each row's own period is the one in which its output is there."""
    return plan.production[start_periods(scenario, plan.production) == period]


def inbound_after(scenario: Scenario, plan: Plan, periods: int) -> pd.DataFrame:
    """The `inbound` table once so many periods have passed, with this scenario's names for the periods.

    It has what was on its way and has not arrived, the runs that have been started, and the trunks' loads.
    """
    runs = plan.production[start_periods(scenario, plan.production) < periods]
    ages = of_runs(scenario, runs, "age_on_arrival").astype(int)
    parts: list[tuple[NDArray[Any], ...]] = [
        (plants_in(runs), runs["product"], runs["period"], ages, runs["quantity"])
    ]
    if scenario.plants:
        trunks, loads = scenario.plants.trunks, plan.trunks[plan.trunks["period"] < periods]
        takes = trunks.lead_time[loads["trunk"]]
        ages = loads["age"] + takes * np.isfinite(scenario.products.shelf_life[loads["product"]])
        parts.append(
            (trunks.end[loads["trunk"]], loads["product"], loads["period"] + takes, ages, loads["quantity"])
        )
    if scenario.inbound is not None:
        parts.append((*scenario.inbound.nonzero(), scenario.inbound[scenario.inbound != 0]))
    site, product, period, age, quantity = map(np.concatenate, zip(*parts, strict=True))
    keys = {"period": period, "site": site, "product": product, "age": age}
    table = pd.DataFrame(keys | {"quantity": quantity})[period >= periods]
    table = table.groupby(list(keys), as_index=False).sum().query("quantity > 1e-9")
    labels = labels_up_to(scenario, int(period.max(initial=0)) + 1)
    named = {
        "period": np.array(labels)[table["period"]],
        "site": np.array(scenario.sites.ids)[table["site"]],
        "product": np.array(scenario.products.ids)[table["product"]],
        "age": table["age"].to_numpy(),
        "quantity": convert(table["quantity"].to_numpy().round(9), number_text),
    }
    return pd.DataFrame(named).astype(str)
