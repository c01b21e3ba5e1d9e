"""The evaluator's step for demand: what is met, met late, lost or outsourced, and in what order."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.firm_orders import short_of_orders
from solver.plans.evaluator.goods import BY_PRODUCT, GoodsFlow
from solver.plans.evaluator.ledger import NOTHING, SLACK, Ledger, exceeds, totals
from solver.plans.evaluator.replay import side_by_side
from solver.plans.evaluator.screening import Columns, Screened
from solver.scenario.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Shortages:
    """Each array is [site, product, period]."""

    backlog: Floats  # at the end of the period
    lost: Floats
    outsourced: Floats
    not_on_time: Floats
    short: Bools
    of_orders: Floats  # what firm orders lack


def meet_demand(
    scenario: Scenario, plan: Screened, days: Sequence[Outcome], goods: GoodsFlow, ledger: Ledger
) -> Shortages:
    due, sold, lost, outsourced, backlog, missed = (
        side_by_side(days, name) for name in ("due", "sold", "lost", "outsourced", "backlog", "missed")
    )
    settled, may_wait = sold + lost + outsourced, np.isfinite(scenario.products.backorder_cost)
    text = "{site} sells, loses or outsources {value} of {product}, but only {limit} is wanted."
    ledger.at_most("Sales beyond demand", text, settled, due, BY_PRODUCT)
    must_settle = ~may_wait[:, None] | (np.arange(scenario.n_periods) == scenario.n_periods - 1)
    text = "{site} meets {value} of a demand for {limit} of {product}, and the rest cannot wait."
    ledger.report("Unmet demand", text, (backlog > 0) & must_settle, settled, due, BY_PRODUCT)

    short = backlog + lost > NOTHING
    has_rows, of_orders, refused = len(plan.shortages["site"]) > 0, np.broadcast_to(0.0, short.shape), lost
    unexcused = short
    if scenario.uses("firm_orders"):  # what they lack is named, whatever else the scenario allows
        of_orders = short_of_orders(scenario, sold + outsourced, lost)
        unexcused, refused = exceeds(backlog + lost, of_orders), np.maximum(lost - of_orders, 0.0)
    if (scenario.allows_shortage or has_rows) and np.count_nonzero(unexcused & (goods.left > SLACK)):
        text = "{site} is short of {product} while it holds {value} of it."
        ledger.report("Short with stock", text, unexcused & exceeds(goods.left, 0), goods.left, 0, BY_PRODUCT)
    if has_rows:
        text = "{site} outsources {value} of {product}, but the period's demand is {limit}."
        ledger.at_most("Outsourcing", text, outsourced, scenario.demand, BY_PRODUCT)
        _check_option("Lost sales", "loses", refused, scenario.products.lost_sale_cost[:, None], ledger)
        _check_option("Outsourcing", "outsources", outsourced, scenario.production.outsourcing_cost, ledger)
    _check_selling_order(scenario, plan.sales, goods, ledger)
    return Shortages(backlog, lost, outsourced, missed, short, of_orders)


def _check_option(item: str, verb: str, amounts: Floats, cost: Floats, ledger: Ledger) -> None:
    text = f"{{site}} {verb} {{value}} of {{product}}, which the scenario does not allow."
    ledger.at_most(item, text, amounts, np.where(np.isfinite(cost), np.inf, 0.0), BY_PRODUCT)


def _check_selling_order(scenario: Scenario, sales: Columns, goods: GoodsFlow, ledger: Ledger) -> None:
    order = scenario.settings.selling_order
    if order == "planned":
        return
    # Only where a sale comes later in the queue than something that is left are the ages worth adding up.
    shape, sign = scenario.demand.shape, 1 if order == "freshest_first" else -1
    lots = goods.lots
    sold_at, left_at = (
        (table["site"] * shape[1] + table["product"]) * shape[2] + table["period"] for table in (sales, lots)
    )
    first_left = np.full(scenario.demand.size, scenario.n_ages)
    np.minimum.at(first_left, left_at, sign * lots["age"])
    doubtful = np.unique(sold_at[sign * sales["age"] > first_left[sold_at]])
    if not len(doubtful):
        return

    def by_age(table: Columns, at: Ints) -> Floats:
        rows = np.isin(at, doubtful)
        index = (doubtful.searchsorted(at[rows]), table["age"][rows])
        return totals((len(doubtful), scenario.n_ages), index, table["quantity"][rows])

    sold, left = by_age(sales, sold_at), by_age(lots, left_at)
    fresher = np.cumsum(left, axis=1) - left
    passed_over = fresher if order == "freshest_first" else left.sum(axis=1, keepdims=True) - left - fresher
    kind = "fresher" if order == "freshest_first" else "older"
    text = f"{{site}} sells {{product}} at age {{age}} while it keeps {{value}} that is {kind}."
    out_of_turn = exceeds(sold, 0) & exceeds(passed_over, 0)
    keys = dict(zip(BY_PRODUCT.split(), np.unravel_index(doubtful[:, None], shape), strict=True))
    ledger.report("Selling order", text, out_of_turn, passed_over, 0, "row age", **keys)
