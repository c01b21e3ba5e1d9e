"""Which pauses must go, and how much later breaks must come, for a plan that was made without them."""

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.no_plan.easing import with_fleet
from solver.methods.no_plan.obstacles import Need
from solver.plans.clock import PAUSES_AND_BREAKS
from solver.plans.evaluator.ledger import totals
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.plan import Plan, Route
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario

_COLUMNS = {"pause_from": ["pause_from", "pause_to"], "break_minutes": ["break_after_hours", "break_minutes"]}
_STEP = 0.05  # hours

Days = list[tuple[list[Route], Floats]]  # each vehicle's trips, and the units [site] that it unloads


def without_each(scenario: Scenario) -> Iterator[Scenario]:
    """Without its pauses, without its breaks, and then without both."""
    used = [_COLUMNS[rule] for rule in PAUSES_AND_BREAKS if scenario.uses(rule)]
    for columns in used + [[name for names in used for name in names]] * (len(used) > 1):
        tables = scenario.tables.items()
        yield build_scenario({name: table.drop(columns=columns, errors="ignore") for name, table in tables})


def in_the_way(scenario: Scenario, plan: Plan) -> list[Need]:
    """The plan keeps all the scenario's other rules. Pauses are put back first, as far as it can bear."""
    sites, fleet, loads = scenario.sites, scenario.fleet, plan.deliveries
    units = totals((len(plan.routes), scenario.n_sites), (loads["route"], loads["site"]), loads["quantity"])
    days = [([plan.routes[trip] for trip in day], units[day].sum(axis=0)) for day in plan.vehicle_days()]
    needs = []
    if (pauses := sites.pauses) is not None:
        kept = np.full(pauses.shape, np.inf)
        scenario = replace(scenario, sites=replace(sites, pauses=kept))
        tireless = with_fleet(scenario, break_after_hours=np.inf, break_minutes=0.0)
        judged = scenario if _fit(scenario, days) else tireless
        for site in np.flatnonzero(np.isfinite(pauses).any(axis=(1, 2))).tolist():
            kept[site] = pauses[site]
            there = [day for day in days if any(site in trip.stops for trip in day[0])]
            if not _fit(judged, there):
                kept[site], period = np.inf, int(np.isfinite(pauses[site, :, 0]).argmax())
                begins, ends = pauses[site, period]
                hours = min(sites.closes_on[site, period] - sites.opens_on[site, period], 1440)
                needs.append(Need("pause", (site,), period, begins, ends, (ends - begins) / max(hours, 60)))
    for kind in np.flatnonzero(fleet.break_minutes).tolist():
        own, now = [day for day in days if day[0][0].vehicle == kind], float(fleet.break_after_hours[kind])
        if not _fit(scenario, own):
            needed = _hours_until_break(scenario, own, now)
            needs.append(Need("break", (kind,), 0, now, needed, needed / now - 1))
    return needs


def _fit(scenario: Scenario, days: Days) -> bool:
    return all(in_time(scenario, trips, unloaded) for trips, unloaded in days)


def _hours_until_break(scenario: Scenario, days: Days, now: float) -> float:
    def enough(hours: float) -> bool:
        return _fit(with_fleet(scenario, break_after_hours=hours), days)

    later = (np.arange(math.floor(now / _STEP) + 1, 48 / _STEP) * _STEP).round(2).tolist()
    return float(later[bisect_left(later, True, hi=len(later) - 1, key=enough)])
