"""The evaluator's step for firm orders. One that is not met breaks no rule, but it is named."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import number_text
from solver.plans.evaluator.ledger import excess
from solver.scenario.scenario import Scenario

_NAMED = 5


class UnmetOrder(NamedTuple):
    """Positions count from 0, as in a plan."""

    period: int
    site: int
    product: int
    ordered: float
    short: float
    message: str


def short_of_orders(scenario: Scenario, served: Floats, lost: Floats) -> Floats:
    """[site, product, period]. A shelf's sales go to its order first, unless no other sale may be lost."""
    firm, may_lose = scenario.firm, np.isfinite(scenario.products.lost_sale_cost)[:, None]
    return np.maximum(excess(firm, served), np.minimum(lost, firm) * ~may_lose)


def name_orders(scenario: Scenario, short: Floats) -> tuple[UnmetOrder, ...]:
    """By period. `short` is [site, product, period]."""
    firm, found = scenario.firm, []
    for period, site, product in np.argwhere(short.transpose(2, 0, 1) > 0).tolist():
        ordered, lacking = float(firm[site, product, period]), float(short[site, product, period])
        when = f"{scenario.dates[period]:%a %Y-%m-%d}" if scenario.dates else f"period {period + 1}"
        message = (
            f"{scenario.sites.names[site]} gets {number_text(round(ordered - lacking, 2))} of the "
            f"{number_text(round(ordered, 2))} {scenario.products.ids[product]} ordered for {when}."
        )
        found.append(UnmetOrder(period, site, product, ordered, lacking, message))
    return tuple(found)


def describe_unmet(orders: Sequence[UnmetOrder]) -> str:
    """Names the first few. It is empty if there are none."""
    if not orders:
        return ""
    count = "1 firm order is" if len(orders) == 1 else f"{len(orders):,} firm orders are"
    more = [f"The export's unmet_orders lists all {len(orders):,}."] * (len(orders) > _NAMED)
    return " ".join([f"{count} not met in full.", *(order.message for order in orders[:_NAMED]), *more])
