"""A scenario's tables with one period more or fewer."""

import pandas as pd

from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.scenario.scenario import Scenario

_DAYS = {"week": 7, "month": 30}


def labels_up_to(scenario: Scenario, periods: int) -> list[str]:
    """The names of the first so many periods, which go on beyond the horizon in its own steps."""
    dates = scenario.dates
    if not dates:
        return [str(period + 1) for period in range(periods)]
    days = (dates[1] - dates[0]).days if len(dates) > 1 else _DAYS.get(scenario.settings.period, 1)
    are_month_ends = all(pd.Timestamp(day).is_month_end for day in dates)
    month = pd.offsets.MonthEnd() if are_month_ends else pd.DateOffset(months=1)
    steps = max(periods - len(dates), 0)
    later = pd.date_range(dates[-1], periods=1 + steps, freq=month if days > 7 else f"{days}D")
    return [day.isoformat() for day in (*dates, *later.date[1:])][:periods]


def with_next_period(scenario: Scenario) -> Tables:
    """The tables with one more period, whose demand is that of the last, or else forecast."""
    if scenario.is_forecast:
        return apply_changes(scenario.tables, [Change.of_setting("horizon", scenario.n_periods + 1)])
    demand, (last, following) = scenario.tables["demand"], labels_up_to(scenario, scenario.n_periods + 1)[-2:]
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
