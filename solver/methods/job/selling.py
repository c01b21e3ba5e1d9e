"""What the shops sell of a plan's deliveries, if the plan was made for another demand."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.dispatch import sales_rows
from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.replay import as_columns, plan_decisions, trade_days
from solver.plans.plan import Plan, rows
from solver.scenario.scenario import Scenario


def with_sales(scenario: Scenario, plan: Plan) -> tuple[Plan, Floats]:
    """The plan with its sales and shortages anew, and what is left [site, product, period, crate]."""
    bare = replace(plan, sales=rows("sales"), shortages=rows("shortages"))
    decisions = plan_decisions(scenario, bare)
    days = [day for day, _ in trade_days(scenario, decisions, scenario.demand[..., None])]
    sales, shortages = map(np.concatenate, zip(*map(sales_rows, days), strict=True))
    lots = as_columns([day.lots for day in days])
    index = tuple(lots[key] for key in ("site", "product", "period", "crate"))
    left = totals((*scenario.demand.shape, scenario.n_crates), index, lots["quantity"] * (lots["site"] > 0))
    return replace(plan, sales=sales, shortages=shortages), left
