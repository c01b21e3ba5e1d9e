"""A printable sheet for each production line and period."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.decide.handover.printing import chosen_periods, chosen_plants, period_title, render, use_by
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.production_runs import run_minutes
from solver.plans.plan import Plan
from solver.scenario.scenario import Production, Scenario

_ORDERS = -2  # in place of a line


def production_sheets(
    scenario: Scenario, plan: Plan, period: int | None = None, origin: str = "", *, site: str | None = None
) -> str:
    """An HTML document with a page for each line that works. `period` counts from 0, and None takes all.

    With a lead time, a period's sheet has the runs to start in it. Bought-in goods have a page of orders.
    """
    made = evaluate(scenario, plan).goods.made
    sheets = [
        sheet
        for now in chosen_periods(scenario, period)
        for plant in chosen_plants(scenario, site)
        for sheet in _sheets(scenario, plant, made[plant], now)
    ]
    return render("production.html", settings=scenario.settings, origin=origin, sheets=sheets)


def _sheets(scenario: Scenario, plant: int, made: Floats, period: int) -> Iterator[dict[str, Any]]:
    rules, name = scenario.productions[plant], scenario.sites.names[plant]
    lines = scenario.plants.lines[plant] if scenario.plants else scenario.lines
    minutes = run_minutes(scenario, made, plant)
    where = f"{name}: " * (scenario.n_plants > 1)
    titles = {line: where + title for line, title in enumerate(lines.ids)}
    titles |= {-1: f"{where}Other products" if lines.ids else name, _ORDERS: f"{where}Orders to place"}
    product, ready = cells = np.nonzero(made > NOTHING)
    starts = ready - rules.lead_time[cells] == period
    sheet = np.where(rules.age_on_arrival[cells] > 0, _ORDERS, scenario.products.line[product])
    for line, title in titles.items():
        runs = [
            _run(scenario, rules, made, minutes, product[run], ready[run])
            for run in np.flatnonzero(starts & (sheet == line))
        ]
        if runs:
            available = lines.minutes[line, period] if line >= 0 else np.inf
            yield {
                "period": period_title(scenario, period),
                "line": title,
                "available": available if np.isfinite(available) else None,
                "runs": runs,
                "bought": line == _ORDERS,
            }


def _run(
    scenario: Scenario, rules: Production, produced: Floats, minutes: Floats, product: int, period: int
) -> dict[str, Any]:
    quantity, life = produced[product, period], scenario.products.shelf_life[product]
    batch, case = rules.batch_size[product, period], scenario.products.case_size[product]
    age = int(rules.age_on_arrival[product, period])
    return {
        "product": scenario.products.ids[product],
        "quantity": quantity,
        "ready": period_title(scenario, period) if rules.lead_time[product, period] else "",
        "batches": quantity / batch if batch else 0,
        "batch": batch,
        "cases": quantity / case if case else 0,
        "case": case,
        "minutes": minutes[product, period],
        "use_by": use_by(scenario, product, period, age),
        "life": life - age if np.isfinite(life) else 0,
    }
