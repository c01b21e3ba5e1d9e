"""Whether sales have moved so far since a week was planned that a new one would pay."""

from typing import NamedTuple

import numpy as np

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.week.costs.prices import Prices, cheapest_equipment, loss, product_losses
from solver.plans.evaluator.week.figures import week_figures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.week import Week
from solver.scenario.scenario import Scenario

MOVED = 0.1
"""The share of sales that must have moved before a new week is looked for ..."""

PAYS = 0.03
"""... and the share of all that the week loses to setups, driving, holding, waste and empty shelves that it
must save.
"""


class Drift(NamedTuple):
    moved: float  # the share of the sales
    gain: float  # in weekly profit
    week: Week


def moved_share(scenario: Scenario, week: Week) -> float:
    """By shop or by product, whichever is more. Single shelves move by chance."""
    change = usual_outlook(scenario).scenario.demand.sum(axis=2) - week.planned_for
    moved = max(np.abs(change.sum(axis=axis)).sum() for axis in (0, 1))
    return float(moved / week.planned_for.sum()) if week.planned_for.any() else 0.0


def drift(scenario: Scenario, week: Week, options: Options) -> Drift | None:
    """Searches at the week's own trade-off, for as long as the options say, if sales have moved."""
    if (moved := moved_share(scenario, week)) < MOVED:
        return None
    from solver.methods.week.search.run import (
        best_week,
    )  # it loads the kernel, which most mornings do without

    usual, prices = usual_outlook(scenario).scenario, Prices.of(week.prices)
    if (better := best_week(Job(scenario, options), prices, week)) is None:
        return None
    old, new = (week_figures(scenario, one, cheapest_equipment(scenario, prices)) for one in (week, better))
    leak = product_losses(usual, prices, old).sum() + prices.money * sum(old.transport.costs.values())
    if loss(usual, prices, old, week.crate) - loss(usual, prices, new, better.crate) < PAYS * leak:
        return None
    return Drift(moved, new.measures["weekly_profit"] - old.measures["weekly_profit"], better)
