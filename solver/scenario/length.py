"""A scenario's tables with one period more or fewer."""

from datetime import timedelta

import pandas as pd

from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.scenario.scenario import Scenario


def with_next_period(scenario: Scenario) -> Tables:
    """The tables with one more period, whose demand is that of the last, or else forecast."""
    if scenario.is_forecast:
        return apply_changes(scenario.tables, [Change.of_setting("horizon", scenario.n_periods + 1)])
    demand, dates = scenario.tables["demand"], scenario.dates
    last, following = scenario.period_labels[-1], str(scenario.n_periods + 1)
    if dates:
        step = dates[-1] - dates[-2] if len(dates) > 1 else timedelta(1)
        # Stepping from the day after keeps the end of one month at the end of the next.
        by_month = (pd.Timestamp(dates[-1] + timedelta(1)) + pd.DateOffset(months=1)).date() - timedelta(1)
        following = str(by_month if step.days > 7 else dates[-1] + step)
    if "period" in demand:
        demand = pd.concat(
            [demand, demand[demand["period"] == last].assign(period=following)], ignore_index=True
        )
    else:
        demand = demand.assign(**{following: demand[last]})
    return {**scenario.tables, "demand": demand}


def without_last_period(scenario: Scenario) -> Tables:
    if scenario.is_forecast:
        return apply_changes(scenario.tables, [Change.of_setting("horizon", scenario.n_periods - 1)])
    demand = scenario.tables["demand"]
    last = scenario.period_labels[-1]
    shorter = demand[demand["period"] != last] if "period" in demand else demand.drop(columns=last)
    return {**scenario.tables, "demand": shorter}
