"""Plain rules that turn what shops should get into a day's decisions, in each draw of demand."""

import numpy as np
from numpy.typing import ArrayLike

from solver.inputs.schema.types import Bools
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import CrateMoves, Lots, State
from solver.plans.plan import Rows, rows
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Scenario

_PERIODS_PER_TRIP = 2  # a crate that goes out today is collected tomorrow, and can leave again the day after


def usual_crate(scenario: Scenario) -> int:
    """The type that earns the most on a unit of goods."""
    if (crates := scenario.crates) is None:
        return 0
    trips = np.where(crates.returnable, max(scenario.n_periods / _PERIODS_PER_TRIP, 1), 1)
    per_trip = crates.delivery_cost + crates.return_cost * crates.returnable + crates.purchase_cost / trips
    price = scenario.prices[scenario.n_plants :, :, 0, 0].mean(axis=(0, 1))
    return int((price - per_trip / crates.capacity).argmax())


def crate_moves(scenario: Scenario, state: State, loads: Lots, collects: Bools) -> CrateMoves | None:
    """The crates that the loads need, of which the plant buys those that it lacks.

    The sites where a vehicle `collects` give back all their empties, as far as the plant has room.
    With several sites, what is bought depends on the trunks, and is left to `plans.sites.crates`.
    """
    if state.crates is None:
        return None
    empties, delivered = state.crates.empties, loads.in_crates(scenario)
    out, waiting = delivered.sum(axis=0), empties * collects[:, None, None]
    waiting[: scenario.n_plants] = 0.0
    if scenario.plants:
        return CrateMoves(0 * out, delivered, waiting)
    room = scenario.sites.crate_capacity[PLANT] - np.maximum(empties[PLANT] - out, 0.0).sum(axis=0)
    collected = in_turn(waiting.reshape(-1, waiting.shape[2]), np.floor(room)).reshape(*waiting.shape[:2], -1)
    bought = np.maximum(out - state.crates.clean, 0.0)
    return CrateMoves(bought, delivered, collected)


def lot_rows(table: str, lots: Lots, **same: ArrayLike) -> Rows:
    """One draw's lots as rows of a plan's table."""
    site, product, age, crate, quantity = lots.rows(lots.quantity[:, 0] > 1e-9)
    return rows(table, site=site, product=product, age=age, crate=crate, quantity=quantity[:, 0], **same)


def sales_rows(day: Outcome) -> tuple[Rows, Rows]:
    """A plan's sales and shortages, from a day in one draw.

    What was not sold and cannot wait takes the cheaper of the ways out that the scenario allows.
    """
    price = day.scenario.production.outsourcing_cost[:, day.period]
    lost_cost = day.scenario.products.lost_sale_cost
    unmet, outsourced = day.lost[..., 0], day.outsourced[..., 0]
    more = np.minimum(unmet, day.demand[..., 0] - outsourced) * (np.isfinite(price) & (price <= lost_cost))
    may_lose = np.where(np.isfinite(lost_cost), np.inf, day.scenario.firm[..., day.period])
    lost, outsourced = np.minimum(unmet - more, may_lose), outsourced + more
    site, product = cells = (lost + outsourced).nonzero()
    amounts = {"lost": lost[cells], "outsourced": outsourced[cells]}
    return (
        lot_rows("sales", day.lots._replace(quantity=day.sales), period=day.period),
        rows("shortages", period=day.period, site=site, product=product, **amounts),
    )
