"""The coming days under a week: its stops and runs, bent only where that pays or a rule demands it."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.methods.week.coming.bending import Bending, bending_of
from solver.methods.week.coming.runs import bent_runs
from solver.methods.week.coming.sites import Days, site_days
from solver.methods.week.coming.stops import bent_stops, without_shut
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import covers_for
from solver.methods.week.costs.prices import Prices, cheapest_equipment
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.day.dispatch import lot_rows, sales_rows
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.week.outlook import coming_outlook
from solver.plans.evaluator.week.schedule import Schedule, days_to_next, schedule_of
from solver.plans.evaluator.week.trading import mornings, shortfalls
from solver.plans.plan import Plan, rows
from solver.plans.week import Week
from solver.scenario.scenario import PLANT, Scenario

_REMEMBERED = 12
_FILLS = (1.0, 0.93, 0.85, 0.7)  # tried in turn while demand that must be met is not


def coming_days(scenario: Scenario, week: Week) -> Plan:
    """The plan may still break a rule, which is for the evaluator to say."""
    if week.supply:
        return _at_each_site(coming_days, scenario, week)
    return _finished(_bent(bending_of(scenario, week), None)[1], scenario, week)


def _at_each_site(days: Days, scenario: Scenario, week: Week) -> Plan:
    sites = site_days(scenario, week, unbent_days)
    return sites.joined({plant: days(site, sites.weeks[plant]) for plant, site in sites.scenarios.items()})


class ComingDays:
    """For many weeks of one scenario. One with the rounds of an earlier week takes over how that was bent."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self._bent = scenario, deque[tuple[Week, Schedule]](maxlen=_REMEMBERED)

    def plan(self, week: Week) -> Plan:
        is_first_day = not self.scenario.rounds and self.scenario.settings.change_cost is None
        bending = replace(bending_of(self.scenario, week), is_first_day=is_first_day)
        standing, running = bending.standing, ~np.isnan(week.runs)
        alike = [(other, bent) for other, bent in list(self._bent) if other.rounds is week.rounds]
        unmet = np.ones(1, bool)
        if alike:
            runs, settled = standing.runs.copy(), np.zeros(len(running), bool)
            spare = np.nan_to_num(np.fmax.reduce(week.runs, axis=1))[:, None]
            for other, bent in alike:
                same = (running != np.isnan(other.runs)).all(axis=1)
                runs[same] = np.where(np.isnan(bent.runs), np.nan, np.where(np.isnan(runs), spare, runs))[
                    same
                ]
                settled |= same
            schedule = _possible_runs(replace(bent, runs=runs, crate=week.crate), standing)
            schedule = _with_buffers(schedule, standing, bending.covers, bending.new)
            schedule = bent_runs(schedule, bending, settled, anywhere=False)
            plan, unmet = plan_of(schedule)
        if unmet.any():
            schedule, plan = _bent(bending, None)
        self._bent.append((week, replace(schedule)))  # without its cached arrays
        return _finished(plan, self.scenario, week)


def unbent_days(scenario: Scenario, week: Week) -> Plan:
    """Without only the stops and runs that cannot take place."""
    if week.supply:
        return _at_each_site(unbent_days, scenario, week)
    standing = schedule_of(week, coming_outlook(scenario))
    return _finished(plan_of(_possible_runs(without_shut(standing), standing))[0], scenario, week)


def bent_schedule(scenario: Scenario, week: Week, earlier: Schedule) -> Schedule:
    """From the stops and runs of an earlier plan that leads into the week. Any of them may change."""
    bending = bending_of(scenario, week)
    return _bent(replace(bending, new=np.ones(bending.new.shape, bool)), earlier)[0]


def plan_under(schedule: Schedule, week: Week) -> Plan:
    """With the buffers that the prices of this week give."""
    scenario = schedule.outlook.scenario
    covers = covers_for(schedule.outlook, Prices.of(week.prices), week.crate)
    new = np.ones(week.planned_for.shape, bool)
    return _finished(
        plan_of(_with_buffers(schedule, schedule_of(week, schedule.outlook), covers, new))[0], scenario, week
    )


def _bent(bending: Bending, earlier: Schedule | None) -> tuple[Schedule, Plan]:
    standing, covers = bending.standing, bending.covers
    troubled = np.full(len(standing.visits), earlier is not None)
    for fill in _FILLS:
        schedule = _possible_runs(bent_stops(earlier or standing, bending, fill, troubled), standing)
        schedule = bent_runs(
            _with_buffers(schedule, standing, covers, bending.new),
            bending,
            np.zeros(len(covers.strict), bool),
            anywhere=earlier is not None,
        )
        plan, unmet = plan_of(schedule)
        if not unmet.any():
            break
        troubled |= unmet.any(axis=1)
    return schedule, plan


def _finished(plan: Plan, scenario: Scenario, week: Week) -> Plan:
    equipment = cheapest_equipment(scenario, Prices.of(week.prices))
    return with_best_departures(scenario, replace(plan, equipment=equipment, week=week))


def _possible_runs(schedule: Schedule, standing: Schedule) -> Schedule:
    """Without the runs for which there is no capacity, and from the goods that the plant really has."""
    outlook, scenario = schedule.outlook, schedule.outlook.scenario
    runs = np.where(outlook.capacity > 0, schedule.runs, np.nan)
    forced = runs[:, : scenario.n_periods]
    forced[(scenario.production.minimum > 0) & np.isnan(forced)] = 0.0
    stocked = scenario.opening_stock[PLANT].any(axis=2)
    first_ages = np.where(stocked.any(axis=1), stocked.argmax(axis=1), np.minimum(standing.first_ages, 7))
    return replace(schedule, runs=runs, first_ages=first_ages)


def _with_buffers(schedule: Schedule, standing: Schedule, covers: Covers, new: Bools) -> Schedule:
    """The week's own, except for covers that it does not have and shelves that are `new` to it."""
    gaps = days_to_next(schedule.visits)
    usual = standing.visits & (gaps == days_to_next(standing.visits))
    site, day = (schedule.visits & (~usual | new.any(axis=1, keepdims=True))).nonzero()
    products = schedule.outlook.scenario.products
    ages = np.minimum(schedule.ages, standing.ages)
    # Where those are too old, a run may yet be added.
    ages = np.where(ages > (products.shelf_life - products.min_life)[:, None], 0, ages)
    found = covers.price(site, day, gaps[site, day], ages.T[day], np.ones(len(ages))).buffer
    buffers = standing.buffers.copy()
    buffers[site, :, day] = np.where(usual[site, day, None] & ~new[site], buffers[site, :, day], found)
    return replace(schedule, buffers=buffers)


def plan_of(schedule: Schedule) -> tuple[Plan, Bools]:
    """If sales are as planned. With it, where it falls short of the rules [site, product]."""
    scenario, horizon = schedule.outlook.scenario, schedule.outlook.scenario.n_periods
    routes = tuple(route for route in schedule.routes if route.period < horizon)
    route_of = np.zeros((horizon, scenario.n_sites), int)
    for index, route in enumerate(routes):
        route_of[route.period, route.stops] = index
    demand = np.ascontiguousarray(scenario.demand.transpose(2, 0, 1))[..., None]
    days, strict = list(mornings(schedule, demand, ends=True)), schedule.outlook.due.sum(axis=(0, 2)) > 0
    by_day = [_rows(day, route_of[day.period]) for day, _ in days]
    tables = {name: np.concatenate([tables[name] for tables in by_day]) for name in by_day[0]}
    lost = np.sum([shortfalls(*day, strict) for day in days], axis=0) > 0
    return Plan(routes, equipment={}, week=None, **tables), lost


def _rows(day: Outcome, route_of: Ints) -> dict[str, Any]:
    output, loads = day.decisions.output[:, 0], lot_rows("deliveries", day.decisions.loads)
    loads["route"], made = route_of[loads["site"]], np.flatnonzero(output)
    tables = {"production": rows("production", period=day.period, product=made, quantity=output[made])}
    tables["deliveries"], (tables["sales"], tables["shortages"]) = loads, sales_rows(day)
    if moves := day.decisions.crates:
        bought, delivered, collected = moves.bought[:, 0], moves.delivered[..., 0], moves.collected[..., 0]
        kinds, (site, kind) = np.flatnonzero(bought), (delivered + collected).nonzero()
        amounts = {"delivered": delivered[site, kind], "collected": collected[site, kind]}
        tables["purchases"] = rows("purchases", period=day.period, crate=kinds, quantity=bought[kinds])
        tables["crate_moves"] = rows("crate_moves", route=route_of[site], site=site, crate=kind, **amounts)
    return tables
