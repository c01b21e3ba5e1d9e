"""The evaluator's step for demand: what is met, met late, lost or outsourced, and in what order."""

from dataclasses import dataclass

import numpy as np

from solver.plan.goods import BY_PRODUCT, Goods
from solver.plan.ledger import NOTHING, Ledger, exceeds, totals
from solver.plan.plan import Plan
from solver.scenario.scenario import Scenario
from solver.schema.types import Bools, Floats


@dataclass(frozen=True, eq=False)
class Shortages:
    """Each array is [site, product, period]."""

    backlog: Floats  # at the end of the period
    lost: Floats
    outsourced: Floats
    not_on_time: Floats
    short: Bools


def meet_demand(scenario: Scenario, plan: Plan, goods: Goods, ledger: Ledger) -> Shortages:
    demand, rows = scenario.demand, plan.shortages
    index = (rows["site"], rows["product"], rows["period"])
    lost = totals(demand.shape, index, rows["lost"])
    outsourced = totals(demand.shape, index, rows["outsourced"])
    sold = goods.sold.sum(axis=(3, 4))
    settled = sold + lost + outsourced
    may_wait = np.isfinite(scenario.products.backorder_cost)

    due = demand.copy()
    if may_wait.any():
        for period in range(1, scenario.n_periods):
            due[:, :, period] += excess(due[:, :, period - 1], settled[:, :, period - 1]) * may_wait
    backlog = excess(due, settled)
    text = "{site} sells, loses or outsources {value} of {product}, but only {limit} is wanted."
    ledger.at_most("Sales beyond demand", text, settled, due, BY_PRODUCT)
    must_settle = ~may_wait[:, None] | (np.arange(scenario.n_periods) == scenario.n_periods - 1)
    text = "{site} meets {value} of a demand for {limit} of {product}, and the rest cannot wait."
    ledger.report("Unmet demand", text, (backlog > 0) & must_settle, settled, due, BY_PRODUCT)

    short = backlog + lost > NOTHING
    if scenario.allows_shortage or len(rows):
        left = goods.stock.sum(axis=(3, 4))
        text = "{site} is short of {product} while it holds {value} of it."
        ledger.report("Short with stock", text, short & exceeds(left, 0), left, 0, BY_PRODUCT)
        text = "{site} outsources {value} of {product}, but the period's demand is {limit}."
        ledger.at_most("Outsourcing", text, outsourced, demand, BY_PRODUCT)
        ledger.pay("Backorders", backlog * np.where(may_wait, scenario.products.backorder_cost, 0.0)[:, None])
        _pay_option("Lost sales", "loses", lost, scenario.products.lost_sale_cost[:, None], ledger)
        _pay_option("Outsourcing", "outsources", outsourced, scenario.production.outsourcing_cost, ledger)
    _check_selling_order(scenario, goods, ledger)
    return Shortages(backlog, lost, outsourced, excess(demand, sold + outsourced), short)


def excess(wanted: Floats, given: Floats) -> Floats:
    """What is still wanted, taking a solver's rounding as nothing."""
    return np.where(exceeds(wanted, given), wanted - given, 0.0)


def _pay_option(item: str, verb: str, amounts: Floats, cost: Floats, ledger: Ledger) -> None:
    allowed = np.isfinite(cost)
    text = f"{{site}} {verb} {{value}} of {{product}}, which the scenario does not allow."
    ledger.at_most(item, text, amounts, np.where(allowed, np.inf, 0.0), BY_PRODUCT)
    ledger.pay(item, amounts * np.where(allowed, cost, 0.0))


def _check_selling_order(scenario: Scenario, goods: Goods, ledger: Ledger) -> None:
    order = scenario.settings.selling_order
    if order == "planned":
        return
    sold, left = goods.sold.sum(axis=4), goods.stock.sum(axis=4)
    fresher = np.cumsum(left, axis=3) - left
    passed_over = fresher if order == "freshest_first" else left.sum(axis=3, keepdims=True) - left - fresher
    kind = "fresher" if order == "freshest_first" else "older"
    text = f"{{site}} sells {{product}} at age {{age}} while it keeps {{value}} that is {kind}."
    out_of_turn = exceeds(sold, 0) & exceeds(passed_over, 0)
    ledger.report("Selling order", text, out_of_turn, passed_over, 0, f"{BY_PRODUCT} age")
