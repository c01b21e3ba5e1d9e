"""What is ordered from suppliers, and what is loaded on the trunks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from solver.decide.handover.printing import chosen_periods, chosen_plants, period_title, render, use_by
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.lead_times import of_runs, start_periods
from solver.plans.plan import Plan, plants_in
from solver.scenario.scenario import Scenario


def orders_to_place(scenario: Scenario, plan: Plan) -> pd.DataFrame:
    """Bought-in goods, by the period in which they are ordered: period, site, product, quantity, arrives.

    Periods are dates where the scenario has them, and else count from 1.
    """
    runs = plan.production[plan.production["quantity"] > NOTHING]
    runs = runs[of_runs(scenario, runs, "age_on_arrival") > 0]
    runs = runs[np.lexsort((runs["product"], plants_in(runs), start_periods(scenario, runs)))]
    labels = np.array(scenario.period_labels)
    table = {
        "period": labels[start_periods(scenario, runs).clip(0)],
        "site": np.array(scenario.sites.ids)[plants_in(runs)],
        "product": np.array(scenario.products.ids)[runs["product"]],
        "quantity": runs["quantity"].round(9),
        "arrives": labels[runs["period"]],
    }
    return pd.DataFrame(table)


def trunk_sheets(
    scenario: Scenario, plan: Plan, period: int | None = None, origin: str = "", *, site: str | None = None
) -> str:
    """HTML with a page for each trunk and period. With a `site`'s id, only those that leave or reach it."""
    plants, checked = chosen_plants(scenario, site), evaluate(scenario, plan).plan
    sheets = [
        sheet
        for now in chosen_periods(scenario, period)
        for sheet in trunk_loads(scenario, checked, now)
        if sheet["source"] in plants or sheet["end"] in plants
    ]
    return render(
        "trunks.html", settings=scenario.settings, names=scenario.sites.names, origin=origin, sheets=sheets
    )


def trunk_loads(scenario: Scenario, plan: Plan, period: int) -> Iterator[dict[str, Any]]:
    """For each trunk that has a trip in the period."""
    loads, trips, crates = (
        rows[rows["period"] == period] for rows in (plan.trunks, plan.trunk_trips, plan.trunk_crates)
    )
    for trunk in np.unique(trips["trunk"][trips["trips"] > NOTHING]).tolist():
        assert scenario.plants is not None
        trunks = scenario.plants.trunks
        own = np.sort(loads[loads["trunk"] == trunk], order=["product", "age"])
        yield {
            "period": period_title(scenario, period),
            "source": int(trunks.source[trunk]),
            "end": int(trunks.end[trunk]),
            "takes": int(trunks.lead_time[trunk]),
            "trips": float(trips["trips"][trips["trunk"] == trunk].sum()),
            "goods": [
                {
                    "product": scenario.products.ids[product],
                    "age": age,
                    "use_by": use_by(scenario, product, period, age),
                    "quantity": quantity,
                }
                for _, _, product, age, quantity in own.tolist()
                if quantity > NOTHING
            ],
            **{name: float(crates[name][crates["trunk"] == trunk].sum()) for name in ("sent", "returned")},
        }
