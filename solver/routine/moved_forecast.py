"""Stored plans whose forecast has moved since, as only the history is stored with them."""

from dataclasses import replace

import numpy as np

from solver.methods.fitting.fit import fit_plan
from solver.methods.fitting.sales import with_sales_and_crates
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Front, Solution
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

SALES_REDONE = "The forecast has changed since this plan was made. Its sales are worked out again."
LOADS_REDONE = (
    "The forecast has changed since this plan was made. Its loads no longer kept the rules, and are adjusted."
)
_FEW = 0.02  # of the cells with demand; a slip of the pen touches fewer than a new forecast does


def on_present_forecast(scenario: Scenario, plan: Plan, *, keep_loads: bool = False) -> tuple[Plan, str]:
    """The plan for the scenario's forecast, and what to say of that. Any other plan comes back as it is."""
    if not _made_for_another(scenario, plan):
        return plan, ""
    sold = with_sales_and_crates(scenario, plan)
    kept = replace(plan, sales=sold.sales, shortages=sold.shortages)
    if not keep_loads and not evaluate(scenario.certain, kept).feasible:
        for redone in (sold, fit_plan(scenario, plan)):
            if evaluate(scenario.certain, redone).feasible:
                return redone, LOADS_REDONE
    return kept, SALES_REDONE


def front_on_present_forecast(scenario: Scenario, front: Front) -> tuple[Front, str]:
    """Its plans keep their numbers, and get the measures that they have now."""
    if not len(front) or not _made_for_another(scenario, front[0].plan):
        return front, ""
    plans, notes = zip(*(on_present_forecast(scenario, one.plan) for one in front.solutions), strict=True)
    solutions = tuple(Solution(plan, evaluate(scenario, plan).measures) for plan in plans)
    return replace(front, solutions=solutions), LOADS_REDONE if LOADS_REDONE in notes else SALES_REDONE


def _made_for_another(scenario: Scenario, plan: Plan) -> bool:
    """Whether it keeps every rule for the demand that its own sales and shortages show, and only for that."""
    if not scenario.is_forecast:
        return False
    demand, short = np.zeros(scenario.demand.shape), plan.shortages
    for rows, amounts in ((plan.sales, plan.sales["quantity"]), (short, short["lost"] + short["outsourced"])):
        np.add.at(demand, (rows["site"], rows["product"], rows["period"]), amounts)
    if (np.abs(demand - scenario.demand) > 1e-4).sum() <= max(_FEW * np.count_nonzero(scenario.demand), 1):
        return False
    then = replace(scenario.certain, demand=demand)
    return not evaluate(scenario.certain, plan).feasible and evaluate(then, plan).feasible
