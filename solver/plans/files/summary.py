"""The first sheet of a plan's workbook: its figures, and who loses."""

import math

import pandas as pd

from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.losers import who_loses
from solver.plans.measures import EXPECTED, MEASURES
from solver.plans.wording import PLURALS
from solver.scenario.scenario import Scenario


def plan_summary(scenario: Scenario, found: Evaluation, origin: str = "") -> pd.DataFrame:
    """`origin` says which run and plan it is."""
    settings, dates = scenario.settings, scenario.dates
    figures = [
        (MEASURES[name].label, value, MEASURES[name].unit_in(settings))
        for name, value in found.measures.items()
        if math.isfinite(value) and (scenario.has_spread or name not in EXPECTED)
    ]
    figures += [("Demand served", found.served, "%"), ("Closing stock", found.closing_stock, settings.unit)]
    rows = [
        ("Plan", origin or settings.name, ""),
        ("Periods", scenario.n_periods, f"{dates[0]} to {dates[-1]}" if dates else ""),
        *(
            (label, round(value * (100 if unit == "%" else 1), 2), PLURALS.get(unit, unit))
            for label, value, unit in figures
        ),
        ("Broken rules", len(found.broken), ""),
        *((line, "", "") for line in who_loses(scenario, found, as_week=True)),
    ]
    return pd.DataFrame(rows, columns=["figure", "value", "unit"])
