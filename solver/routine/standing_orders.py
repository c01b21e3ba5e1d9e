"""A careful planner by hand, as the backtest's rival.

Every shop has the same delivery days, and the rounds and runs never change. Each visit tops a shop up to the
mean of its last four such weekdays, plus a buffer for each product that was picked by trial on the weeks
before.
"""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from solver.forecast.result import BEYOND, Forecast, SharedErrors
from solver.inputs.schema.types import Floats
from solver.methods.model.program import Effort
from solver.methods.search.annealing import Heat
from solver.methods.search.warmup import load_kernel
from solver.methods.week.coming.days import unbent_days
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.patterns import nearest_patterns, pattern_table, plain_weeks
from solver.methods.week.costs.prices import Prices, cheapest_equipment, loss, product_losses
from solver.methods.week.search.as_driven import as_driven
from solver.methods.week.search.drafts import WeekDraft, first_draft, week_of, with_best_runs
from solver.methods.week.search.rounds import Leeway, better_rounds
from solver.methods.week.touring import network_for
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.week.by_site import whole_week
from solver.plans.evaluator.week.figures import MEASURED, WARM_UP, trade_weeks
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.plan import Plan
from solver.plans.suppliers import suppliers
from solver.plans.week import Week
from solver.routine.accuracy import usual_rule
from solver.routine.actual import actual_sales
from solver.scenario.quantities import in_whole_units
from solver.scenario.scenario import Scenario, Uncertainty
from solver.scenario.sourcing.standing import NO_SUPPLY, sites_apart
from solver.scenario.usual_week import WEEK

BUFFERS = (0.0, 0.5, 1.0, 1.5, 2.0, 2.5)  # in standard deviations
_PATTERNS = 3  # of delivery days that are tried
_FILL = 0.87  # of the vehicles in a usual week, which leaves room for a busy day
_MOVES_PER_VISIT = 100


def standing_orders(scenario: Scenario, prices: Prices) -> Week | None:
    """From the sales before the scenario's first day. It keeps the scenario's rounds, if they are valid."""
    load_kernel(["tours"])
    scenario = _by_the_usual_rule(scenario)
    if not scenario.plants:
        return _for_one_plant(scenario, prices)
    apart = sites_apart(scenario, NO_SUPPLY, suppliers(scenario, Plan()))
    weeks = {plant: week for plant, site in apart.scenarios.items() if (week := _for_one_plant(site, prices))}
    return whole_week(scenario, NO_SUPPLY, apart, weeks) if len(weeks) == len(apart.scenarios) else None


def _for_one_plant(scenario: Scenario, prices: Prices) -> Week | None:
    outlook = usual_outlook(scenario)
    covers, trial = covers_for(outlook, prices, usual_crate(outlook.scenario)), _past_weeks(scenario)
    usual, equipment, found = outlook.scenario, cheapest_equipment(scenario, prices), []
    for draft in _drafts(scenario, covers):
        week = week_of(draft, covers)
        stocked = 0 * week.buffers
        tried = [trade_weeks(replace(week, buffers=stocked + z), outlook, trial, equipment) for z in BUFFERS]
        best = np.array(BUFFERS)[np.argmin([product_losses(usual, prices, one) for one in tried], axis=0)]
        week = replace(week, buffers=stocked + best[:, None])
        found.append((loss(usual, prices, trade_weeks(week, outlook, trial, equipment), week.crate), week))
    return min(found, key=lambda one: one[0])[1] if found else None


def todays_orders(scenario: Scenario, week: Week) -> Plan:
    return unbent_days(_by_the_usual_rule(scenario), week)


def _drafts(scenario: Scenario, covers: Covers) -> list[WeekDraft]:
    usual, random = covers.outlook.scenario, np.random.default_rng(0)
    if scenario.rounds:
        rounds, problems = as_driven(scenario)
        if not any(problem.severity == "error" for problem in problems):
            return [with_best_runs(first_draft(rounds, np.ones((usual.n_products, WEEK), bool)), covers)[0]]
    base, drafts = network_for(usual, ()), []
    heat = Heat(1.0, 0.02, _MOVES_PER_VISIT * WEEK * usual.n_retailers)
    for pattern, running in plain_weeks(covers, random)[:_PATTERNS]:
        table = pattern_table(covers, running, np.ones(usual.n_products))
        leeway = Leeway(_FILL, nearest_patterns(pattern, covers.outlook.open[:, :WEEK]))
        if (found := better_rounds(base, covers, table, (), leeway, heat, Effort(), random)) is not None:
            drafts.append(first_draft(found, running))
    return drafts


def _by_the_usual_rule(scenario: Scenario) -> Scenario:
    """With that rule's forecast, and a spread by rule of thumb."""
    assert scenario.dates and scenario.weekdays
    horizon = scenario.n_periods
    mean = usual_rule(scenario, scenario.dates[0], horizon + BEYOND)
    weekdays = (scenario.weekdays[0] + np.arange(horizon + BEYOND)) % WEEK
    usual = np.stack([mean[..., weekdays == day].max(axis=2) for day in range(WEEK)], axis=2)
    forecast = Forecast(mean, _spread(mean), usual, _spread(usual), SharedErrors())
    demand = Uncertainty(mean[..., :horizon], forecast.spread[..., :horizon], forecast=forecast)
    whole = scenario.settings.whole_units
    return replace(scenario, demand=in_whole_units(demand) if whole else demand.mean, uncertainty=demand)


def _spread(mean: Floats) -> Floats:
    return np.sqrt(mean + 0.02 * mean**2)


def _past_weeks(scenario: Scenario) -> Floats:
    """[day, site, product, 1], from a Monday. The usual week stands in for days that are not known."""
    assert scenario.dates and scenario.forecast
    days = WEEK * (WARM_UP + MEASURED)
    past = actual_sales(scenario, scenario.dates[0] - timedelta(days + scenario.dates[0].weekday()), days)
    sold = np.where(past.known, past.sold, scenario.forecast.usual_mean[..., np.arange(days) % WEEK])
    sold = sold.round() if scenario.settings.whole_units else sold
    return np.ascontiguousarray(sold.transpose(2, 0, 1)[..., None])
