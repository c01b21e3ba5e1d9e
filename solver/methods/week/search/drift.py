"""Whether sales have moved so far since a week was planned that a new one would pay."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.week.costs.prices import Prices, cheapest_equipment, loss, product_losses
from solver.plans.evaluator.week.by_site import site_weeks, whole_week
from solver.plans.evaluator.week.figures import week_figures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.week import Week
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.standing import StandingSupply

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
    if week.supply:
        return _at_each_site(scenario, week, week.supply, options)
    if (moved := moved_share(scenario, week)) < MOVED:
        return None
    from solver.methods.week.search.run import best_week  # it loads the kernel, which few mornings need

    usual, prices = usual_outlook(scenario).scenario, Prices.of(week.prices)
    if (better := best_week(Job(scenario, options), prices, week)) is None:
        return None
    old, new = (week_figures(scenario, one, cheapest_equipment(scenario, prices)) for one in (week, better))
    leak = product_losses(usual, prices, old).sum() + prices.money * sum(old.transport.costs.values())
    if loss(usual, prices, old, week.crate) - loss(usual, prices, new, better.crate) < PAYS * leak:
        return None
    return Drift(moved, new.measures["weekly_profit"] - old.measures["weekly_profit"], better)


def _at_each_site(scenario: Scenario, week: Week, supply: StandingSupply, options: Options) -> Drift | None:
    """Each keeps its shops and its supply."""
    apart, weeks = site_weeks(scenario, week)
    options = replace(options, time_limit=options.time_limit / len(weeks))
    found = {
        plant: one for plant, own in weeks.items() if (one := drift(apart.scenarios[plant], own, options))
    }
    if not found:
        return None
    better = whole_week(scenario, supply, apart, weeks | {plant: one.week for plant, one in found.items()})
    return Drift(max(one.moved for one in found.values()), sum(one.gain for one in found.values()), better)
