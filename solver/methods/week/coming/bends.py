"""Where a plan's days differ from its standing week, and why."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.tables.weekdays import WEEKDAYS
from solver.methods.week.coming.bending import Bending, bending_of
from solver.methods.week.coming.cover_table import CoverTable
from solver.methods.week.coming.stops import unfit
from solver.methods.week.costs.loads import capacities
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.evaluator.week.by_site import site_weeks
from solver.plans.evaluator.week.schedule import days_to_next
from solver.plans.pinned_routes import with_stops_before
from solver.plans.plan import Plan
from solver.plans.round_names import round_names
from solver.plans.sites.joining import site_share
from solver.plans.week import Week
from solver.plans.wording import percent
from solver.scenario.scenario import FREE, PLANT, Scenario

_UNUSUAL = 0.15  # the share by which a forecast must differ from the usual one to be given as the reason


class Bend(NamedTuple):
    period: int
    change: str  # "stop added", "stop dropped", "stop moved", "run added" or "run dropped"
    subject: int  # the site, or for a run the product
    before: str  # the round's name
    after: str
    reason: str


def bends(scenario: Scenario, plan: Plan) -> list[Bend]:
    """By period. There are none without a standing week."""
    if plan.week is None:
        return []
    if plan.week.supply:
        return sorted(_at_each_site(scenario, plan, plan.week), key=lambda bend: bend[:3])
    bending = bending_of(scenario, plan.week)
    return sorted(
        [*_stops(scenario, plan, bending), *_runs(scenario, plan, bending)], key=lambda bend: bend[:3]
    )


def _at_each_site(scenario: Scenario, plan: Plan, week: Week) -> Iterator[Bend]:
    apart, weeks = site_weeks(scenario, week)
    for plant, site in apart.scenarios.items():
        sites = apart.sourcing.sites_of(plant).tolist()
        share = replace(site_share(scenario, apart.sourcing, plant, plan), week=weeks[plant])
        for bend in bends(site, share):
            if bend.change.startswith("stop"):
                yield bend._replace(subject=sites[bend.subject])
            else:
                where = f"for {scenario.sites.names[plant]}, " * (scenario.n_plants > 1)
                yield bend._replace(reason=where + bend.reason)


def _stops(scenario: Scenario, plan: Plan, bending: Bending) -> list[Bend]:
    assert plan.week and scenario.weekdays
    before = {
        (period, site): one.name
        for period, weekday in enumerate(scenario.weekdays)
        for one in plan.week.rounds
        if one.weekday == weekday
        for site in one.stops
    }
    routes = zip(plan.routes, round_names(scenario, plan), strict=True)
    after = {(route.period, site): name for route, name in routes for site in route.stops}
    changed = [key for key in before | after if before.get(key) != after.get(key)]
    reasons = _StopReasons(bending, before, after) if changed else None
    return [
        Bend(period, change, site, old, new, reasons.of(change, period, site))
        for period, site in changed
        if reasons
        for old, new in [(before.get((period, site), ""), after.get((period, site), ""))]
        for change in ["stop moved" if old and new else "stop added" if new else "stop dropped"]
    ]


class _StopReasons:
    def __init__(
        self, bending: Bending, before: dict[tuple[int, int], str], after: dict[tuple[int, int], str]
    ) -> None:
        self.bending, self.before, self.after, self.outlook = bending, before, after, bending.covers.outlook
        standing, scenario = bending.standing, self.outlook.scenario
        horizon, self.gaps = scenario.n_periods, days_to_next(standing.visits)
        site, day = (standing.visits & self.outlook.open)[:, :horizon].nonzero()
        loads = np.zeros((scenario.n_sites, horizon))
        loads[site, day] = CoverTable(standing, standing, bending.covers).of(site, day, self.gaps[site, day])[
            2
        ]
        routes = [route for route in standing.routes if route.period < horizon]
        holds = capacities(scenario, standing.crate)
        self.unfit: dict[tuple[int, int], str] = {}
        for limits, why in ((holds, "would be too full"), (holds * np.inf, "cannot be driven as usual")):
            for route in unfit(scenario, routes, loads, limits):
                name = before[route.period, route.stops[0]]
                self.unfit |= {
                    (route.period, stop): f"{name} {why} on {self._day(route.period)}" for stop in route.stops
                }
        usual = bending.usual.outlook.scenario.vehicle_counts[:, self.outlook.weekdays[:horizon]]
        fewer = (scenario.vehicle_counts < usual).sum(axis=0)
        driven = {(key[0], name) for key, name in after.items()}
        for (period, stop), name in before.items():
            if fewer[period] and (period, name) not in driven:
                self.unfit[period, stop] = f"{name} has no vehicle on {self._day(period)}"

    def _day(self, period: int) -> str:
        return WEEKDAYS[self.outlook.weekdays[period]]

    def _unusual(self, site: int, period: int) -> float:
        """The share by which the forecast around the day exceeds the usual one."""
        days = np.arange(period, period + min(self.gaps[site, period], 7))
        usual = self.bending.usual.outlook.mean[site, :, self.outlook.weekdays[days]].sum()
        return float(self.outlook.mean[site, :, days].sum() / usual - 1) if usual else np.inf

    def of(self, change: str, period: int, site: int) -> str:
        is_open, unusual = self.outlook.open, self._unusual(site, period)
        pins = self.outlook.scenario.pins
        if pins is not None and (
            with_stops_before(pins, pins.placed)[site, period]
            if change == "stop moved"
            else pins.visit[site, period] != FREE
        ):
            return "it is pinned"
        if not is_open[site, period]:
            return "no delivery is possible that day"
        if (period, site) in self.unfit:
            return self.unfit[period, site]
        near = [day for day in range(period - 3, period + 4) if day != period]
        if change == "stop moved":
            return "this makes room for another change"
        if change == "stop dropped":
            if added := [day for day in near if (day, site) in self.after and (day, site) not in self.before]:
                return f"the goods come on {self._day(min(added, key=lambda day: abs(day - period)))} instead"
            if unusual < -_UNUSUAL:
                return f"the forecast is {percent(round(-unusual, 2))} below the usual"
            return "the stock lasts until the next visit"
        firm, span = self.outlook.firm, slice(period, period + self.gaps[site, period])
        usual = self.bending.usual.outlook.firm
        if (
            firm is not None
            and (
                firm[site, :, span] > (0 if usual is None else usual[site][:, self.outlook.weekdays[span]])
            ).any()
        ):
            return "it brings a firm order"
        if shut := [day for day in near if (day, site) in self.before and not is_open[site, day]]:
            return f"no delivery is possible on {self._day(min(shut, key=lambda day: abs(day - period)))}"
        if not self.bending.standing.visits[site].any():
            return "the week has no visit there"
        if _UNUSUAL < unusual < np.inf:
            return f"the forecast is {percent(round(unusual, 2))} above the usual"
        if full := [self.unfit[day, site] for day in near if (day, site) in self.unfit]:
            return full[0]
        visit = min(period + self.gaps[site, period], self.outlook.n_days - 1)
        return f"the shelves would run short before {self._day(visit)}'s visit"


def _runs(scenario: Scenario, plan: Plan, bending: Bending) -> list[Bend]:
    outlook, standing, horizon = bending.covers.outlook, ~np.isnan(bending.standing.runs), scenario.n_periods
    made = np.zeros((scenario.n_products, horizon), bool)
    made[plan.production["product"], plan.production["period"]] |= plan.production["quantity"] > NOTHING
    found, gaps, possible = [], days_to_next(standing), outlook.capacity > 0
    undecided = np.arange(horizon) >= scenario.production.lead_time
    for product, period in np.argwhere((made != standing[:, :horizon]) & undecided).tolist():
        near = range(max(period - 3, 0), period + 4)
        if scenario.pins is not None and scenario.pins.quantity[PLANT, product, period] >= 0:
            reason = "it is pinned"
        elif not made[product, period]:
            reason = (
                "enough is in stock"
                if outlook.mean[:, product, period : period + gaps[product, period] + 1].any()
                else "none is wanted"
            )
            reason = reason if possible[product, period] else "it cannot be made that day"
        elif lost := [
            day
            for day in near
            if standing[product, day]
            and not possible[product, day]
            and day >= scenario.production.lead_time[product].max()
        ]:
            reason = f"it cannot be made on {WEEKDAYS[outlook.weekdays[lost[0]]]}"
        elif scenario.production.minimum[product, period] > 0:
            reason = "some has to be made that day"
        elif standing[product].any():
            run = WEEKDAYS[outlook.weekdays[period + gaps[product, period]]]
            reason = f"the plant would run short before {run}'s run"
        else:
            reason = "the week has no run of it"
        found.append(
            Bend(period, "run added" if made[product, period] else "run dropped", product, "", "", reason)
        )
    return found
