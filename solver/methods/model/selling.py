"""Meeting demand: in full, late, never or through a third party, and in which order of age."""

import numpy as np

from solver.methods.model.builder import Builder, has_variables, previous
from solver.methods.model.stock import Goods
from solver.scenario.scenario import Scenario


def service_rates(scenario: Scenario) -> tuple[float, float, float]:
    """The service lost by one late visit, one unit not served on time, and one retailer-period short."""
    settings = scenario.settings
    weights = (settings.service_weight_late, settings.service_weight_units, settings.service_weight_shortage)
    slots = scenario.n_retailers * scenario.n_periods
    counts = (slots, scenario.demand.sum(), slots)
    late, units, short = (
        weight / sum(weights) / count if weight and count else 0.0
        for weight, count in zip(weights, counts, strict=True)
    )
    return late, units, short


def define_demand(model: Builder, goods: Goods) -> None:
    """`backlog = backlog before + demand - sold - lost - outsourced`, and no stock while short.

    Firm orders are met on time: `sold + outsourced >= firm`.
    """
    scenario, owed = model.scenario, model.ceilings.owed
    products, demand = scenario.products, scenario.demand
    sold = goods.sold.sum((3, 4))
    if not scenario.allows_shortage:
        unmet = model.variables("slack_demand", demand > 0) if model.slack else 0
        model.equal("demand", sold + unmet, demand)
        return

    before_end = np.arange(scenario.n_periods) < scenario.n_periods - 1
    backorder_cost, lost_cost = products.backorder_cost[:, None], products.lost_sale_cost[:, None]
    outsourcing_cost = scenario.production.outsourcing_cost
    backlog = model.variables("backlog", (owed > 0) & np.isfinite(backorder_cost) & before_end)
    lost = model.quantities("lost", (owed > 0) & np.isfinite(lost_cost))
    outsourced = model.quantities("outsourced", (demand > 0) & np.isfinite(outsourcing_cost), upper=demand)
    unmet = model.variables("slack_demand", demand > 0) if model.slack else 0
    model.equal("demand", sold + lost + outsourced + backlog - previous(backlog, 0, axis=2) + unmet, demand)
    if scenario.uses("firm_orders"):
        model.at_most("firm_orders", -sold - outsourced - unmet, -scenario.firm, where=scenario.firm > 0)
    model.add("cost", backorder_cost, backlog)
    model.add("cost", lost_cost, lost)
    model.add("lost", 1.0, lost)
    model.add("cost", outsourcing_cost, outsourced)

    lacking = backlog + lost
    may_lack = has_variables(lacking)
    short = model.switches("short", may_lack)
    model.at_most("short", lacking - owed * short, where=may_lack)
    stock = model.ceilings.stock
    model.at_most("none_left_while_short", goods.left.sum((3, 4)) + stock * short, stock, where=may_lack)

    _, per_unit, per_shop = service_rates(scenario)
    tardy = model.variables("tardy", may_lack)
    model.at_most("tardy", -tardy - sold - outsourced, -demand, where=may_lack)
    model.add("disservice", per_unit, tardy)
    if scenario.n_products > 1:
        any_short = model.variables("any_short", may_lack.any(1))
        model.at_most("any_short", short - any_short[:, None], where=may_lack)
        short = any_short
    model.add("disservice", per_shop, short)


def define_selling_order(model: Builder, goods: Goods) -> None:
    """Nothing is sold from an age while anything is left of an age that should go before it."""
    order = model.scenario.settings.selling_order
    if order == "planned" or model.scenario.n_ages == 1:
        return
    sold, left = goods.sold.sum(4), goods.left.sum(4)
    if order == "oldest_first":
        sold, left = sold[..., ::-1], left[..., ::-1]
    left_before = left.cumsum(3)[..., :-1]
    sold_after = sold[..., ::-1].cumsum(3)[..., ::-1][..., 1:]
    matters = has_variables(left[..., :-1]) & has_variables(sold_after)
    cleared = model.switches("cleared", matters)
    stock, owed = model.ceilings.stock[..., None], model.ceilings.owed[..., None]
    model.at_most("cleared", left_before + stock * cleared, stock, where=matters)
    model.at_most("selling_order", sold_after - owed * cleared, where=matters)
