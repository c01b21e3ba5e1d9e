"""A printable sheet for each production line and period."""

from typing import Any

import numpy as np

from solver.decide.handover.printing import chosen_periods, period_title, render, use_by
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.production_runs import run_minutes
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def production_sheets(scenario: Scenario, plan: Plan, period: int | None = None, origin: str = "") -> str:
    """An HTML document with a page for each line that works. `period` counts from 0, and None takes all.

    With a lead time, a period's sheet has the runs to start in it.
    """
    periods, goods = chosen_periods(scenario, period), evaluate(scenario, plan).goods
    lines, minutes = scenario.lines, run_minutes(scenario, goods.produced)
    names = (*lines.ids, "Other products" if lines.ids else scenario.sites.names[PLANT])
    product, ready = np.nonzero(goods.produced > NOTHING)
    start, sheets = ready - scenario.production.lead_time[product, ready], []
    for t in periods:
        for line in (*range(len(lines.ids)), -1):
            made = np.flatnonzero((scenario.products.line[product] == line) & (start == t))
            runs = [_run(scenario, goods.produced, minutes, product[run], ready[run]) for run in made]
            available = lines.minutes[line, t] if line >= 0 and np.isfinite(lines.minutes[line, t]) else None
            if runs:
                sheet = {"period": period_title(scenario, t), "line": names[line], "available": available}
                sheets.append(sheet | {"runs": runs})
    return render("production.html", settings=scenario.settings, origin=origin, sheets=sheets)


def _run(scenario: Scenario, produced: Floats, minutes: Floats, product: int, period: int) -> dict[str, Any]:
    quantity, life = produced[product, period], scenario.products.shelf_life[product]
    batch, case = scenario.production.batch_size[product, period], scenario.products.case_size[product]
    return {
        "product": scenario.products.ids[product],
        "quantity": quantity,
        "ready": period_title(scenario, period) if scenario.production.lead_time[product, period] else "",
        "batches": quantity / batch if batch else 0,
        "batch": batch,
        "cases": quantity / case if case else 0,
        "case": case,
        "minutes": minutes[product, period],
        "use_by": use_by(scenario, product, period),
        "life": life if np.isfinite(life) else 0,
    }
