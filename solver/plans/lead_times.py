"""Runs that are decided some periods before their output is there."""

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Ints
from solver.inputs.tables.cells import convert, number_text
from solver.plans.plan import Plan, Rows
from solver.scenario.scenario import PLANT, Scenario


def start_periods(scenario: Scenario, runs: Rows) -> Ints:
    """For each row of a plan's production, the period in which it is decided and started."""
    lead = scenario.production.lead_time[runs["product"], runs["period"]]
    return np.asarray(runs["period"] - lead, np.int64)


def runs_to_start(scenario: Scenario, plan: Plan, period: int) -> Rows:
    """Each row's own period is the one in which its output is there."""
    return plan.production[start_periods(scenario, plan.production) == period]


def inbound_after(scenario: Scenario, plan: Plan, periods: int) -> pd.DataFrame:
    """The `inbound` table once so many periods have passed, with this scenario's names for the periods.

    It has what was on its way and has not arrived, and the runs that have been started.
    """
    shape = (*scenario.demand.shape, scenario.n_ages)
    inbound = np.zeros(shape) if scenario.inbound is None else scenario.inbound.copy()
    runs = plan.production[start_periods(scenario, plan.production) < periods]
    np.add.at(inbound[PLANT, :, :, 0], (runs["product"], runs["period"]), runs["quantity"])
    inbound[:, :, :periods] = 0
    period, site, product, age = np.nonzero(inbound.transpose(2, 0, 1, 3) > 1e-9)
    labels = np.array([str(label) for label in scenario.dates or range(1, scenario.n_periods + 1)])
    table = {
        "period": labels[period],
        "site": np.array(scenario.sites.ids)[site],
        "product": np.array(scenario.products.ids)[product],
        "age": age,
        "quantity": convert(inbound[site, product, period, age].round(9), number_text),
    }
    return pd.DataFrame(table).astype(str)
