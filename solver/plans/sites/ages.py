"""From the ages that a site planned with to the true ones, which are never higher."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.editing import periods_in
from solver.plans.evaluator.day.dispatch import sales_rows
from solver.plans.evaluator.day.state import Lots, State, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.replay import plan_decisions
from solver.plans.plan import Plan, Rows
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Scenario


def split_among(groups: Ints, amounts: Floats, parts: Floats) -> Floats:
    """[row, part]: the rows of a group take its `parts` [group, part] one after another."""
    order, split = np.argsort(groups, kind="stable"), np.empty((len(groups), parts.shape[1]))
    groups, amounts = groups[order], amounts[order]
    before = amounts.cumsum() - amounts
    before = (before - before[np.searchsorted(groups, groups)])[:, None]
    split[order] = in_turn(parts[groups], before + amounts[:, None], 1) - in_turn(parts[groups], before, 1)
    return split


def with_true_ages(site: Scenario, plan: Plan, shift: Ints) -> tuple[Plan, Floats]:
    """In `site`, ages are true and all that the plant gets is inbound.

    With the plan comes what is left at the plant, [product, period, age].
    """
    tables = {name: getattr(plan, name).copy() for name in ("deliveries", "sales", "transfers")}
    for table in tables.values():
        table["age"] = np.minimum(table["age"] + shift[table["product"]], site.n_ages - 1)
    plan = replace(plan, **tables)
    held = site.opening_stock.any(axis=(0, 3))
    held = held if site.inbound is None else held | site.inbound.any(axis=(0, 2))
    younger = np.asarray((held & (np.arange(site.n_ages) < shift[:, None])).any(axis=1))
    taken, left = _taken(site, plan)
    if not younger.any():
        return plan, left
    loads = plan.deliveries
    affected = younger[loads["product"]]
    cells = np.ravel_multi_index((loads["product"], periods_in(plan, loads), loads["age"]), left.shape)
    split = split_among(cells[affected], loads["quantity"][affected], taken.reshape(-1, site.n_ages))
    row, age = (split > 1e-9).nonzero()
    true = loads[affected][row]
    true["age"], true["quantity"] = age, split[row, age]
    return _resold(site, replace(plan, deliveries=np.concatenate([loads[~affected], true])), younger), left


def _taken(site: Scenario, plan: Plan) -> tuple[Floats, Floats]:
    """[product, period, planned age, true age]: each load is of its planned age, or else the next younger."""
    shape, spoils = site.prices.shape[1:4], np.isfinite(site.products.shelf_life)[:, None]
    loaded, carried = (
        totals(shape, (table["product"], periods_in(plan, table), table["age"]), table["quantity"])
        for table in (plan.deliveries, plan.transfers[plan.transfers["source"] == PLANT])
    )
    taken, left = np.zeros((*shape, site.n_ages)), np.zeros(shape)
    stock = site.opening_stock[PLANT].sum(axis=2)
    for period in range(site.n_periods):
        arriving = 0.0 if site.inbound is None else site.inbound[PLANT, :, period]
        stock = np.maximum(stock + arriving - carried[:, period], 0.0)
        for age in np.flatnonzero(loaded[:, period].any(axis=0)):
            taken[:, period, age, age::-1] = in_turn(stock[:, age::-1], loaded[:, period, age, None], 1)
            stock = stock - taken[:, period, age]
        left[:, period] = stock
        stock = np.where(spoils, np.pad(stock[:, :-1], ((0, 0), (1, 0))), stock)
    return taken, left


def _carried(site: Scenario, state: State, loads: Lots, transfers: Rows) -> Rows:
    """The carrier takes goods of the planned age, or else the next younger that their source has."""
    brought, parts = loads.by_age(site)[..., 0], []
    there = state.on_hand.by_age(site)[..., 0] + brought
    there[PLANT] -= brought.sum(axis=0)
    for row in transfers[np.argsort(transfers["age"], kind="stable")]:
        stock = there[row["source"], row["product"], row["age"] :: -1]
        taken = in_turn(stock.clip(0), row["quantity"])
        stock -= taken
        (younger,) = taken.nonzero()
        part = np.repeat(row, len(younger))
        part["age"], part["quantity"], part["crates"][1:] = row["age"] - younger, taken[younger], 0
        parts.append(part)
    return np.concatenate(parts)


def _resold(site: Scenario, plan: Plan, products: Bools) -> Plan:
    """These products' sales are as planned where the goods are of that age, and else of the oldest."""
    state, days = replace(opening_state(site), crates=None), []
    for period, decisions in enumerate(plan_decisions(site, plan)):
        if (due := (plan.transfers["period"] == period) & products[plan.transfers["product"]]).any():
            carried = _carried(site, state, decisions.loads, plan.transfers[due])
            plan = replace(plan, transfers=np.concatenate([plan.transfers[~due], carried]))
            decisions = plan_decisions(site, plan)[period]
        demand, order = site.demand[:, :, period, None], site.settings.selling_order
        day, state = trade_day(
            site, period, state, decisions, demand, order=order, last=period == site.n_periods - 1
        )
        days.append(sales_rows(day))

    def merged(old: Rows, parts: tuple[Rows, ...]) -> Rows:
        new = np.concatenate(parts)
        return np.concatenate([old[~products[old["product"]]], new[products[new["product"]]]])

    sales, shortages = map(merged, (plan.sales, plan.shortages), zip(*days, strict=True))
    return replace(plan, sales=sales, shortages=shortages)
