"""When vehicles should leave. Every method uses this, and the evaluator checks it without sharing it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import PLANT, SHIFT_RULES, Scenario

_SLACK = 1e-6


class _Call(NamedTuple):
    """A stop, or a return to the plant, in a vehicle's day."""

    site: int
    arrival: float
    closes: float
    waited: float  # earlier in the day


class Day(NamedTuple):
    """One vehicle's trips in a period, in minutes after midnight."""

    departures: list[float]
    back: float
    shift: float  # minutes from its first loading
    overdue: float  # the most minutes by which it misses a closing time that is binding


def with_best_departures(scenario: Scenario, plan: Plan) -> Plan:
    """The plan with each vehicle's shift as short as its trips allow. Routes keep their numbers and order.

    The departures that a plan already has say only in which order a vehicle drives its trips and, under
    soft windows, which stops may be late.
    """
    if not scenario.uses(*SHIFT_RULES):
        return plan
    units = np.zeros((len(plan.routes), scenario.n_sites))
    if scenario.fleet.unload_minutes_per_unit.any():
        np.add.at(units, (plan.deliveries["route"], plan.deliveries["site"]), plan.deliveries["quantity"])
    routes = list(plan.routes)
    for trips in plan.vehicle_days():
        day = best_day(scenario, [routes[index] for index in trips], [units[index] for index in trips])
        for index, departure in zip(trips, day.departures, strict=True):
            routes[index] = routes[index]._replace(departure=departure if math.isfinite(departure) else None)
    return replace(plan, routes=tuple(routes))


def best_day(scenario: Scenario, trips: Sequence[Route], units: Sequence[Floats]) -> Day:
    """One vehicle's trips in order, each with the units [site] that it unloads.

    Where its time is paid or limited, it leaves as late as avoids waiting and makes no stop late.
    """
    sites, fleet, (period, vehicle, _) = scenario.sites, scenario.fleet, trips[0]
    loading = float(sites.service_minutes[PLANT])
    earliest = float(sites.opens_on[PLANT, period]) + loading
    soft = scenario.settings.time_windows == "soft"
    calls = list(_calls(scenario, trips, units, earliest))
    leaves, waiting = earliest, calls[-1].waited
    if waiting > _SLACK and (fleet.cost_per_hour[vehicle] or fleet.max_hours[vehicle] < np.inf):
        # Each call can bear a delay of the waiting before it, and of the time until its site closes.
        bearable = [(call.waited + call.closes - call.arrival, call) for call in calls]
        hard = min(delay for delay, call in bearable if call.site == PLANT or not soft)
        too_long = calls[-1].arrival - earliest + loading - 60 * fleet.max_hours[vehicle]
        accepted = max((trips[0].departure or 0.0) - earliest, min(too_long, waiting), 0.0)
        punctual = (
            d for d, call in bearable if d >= accepted - _SLACK and call.arrival <= call.closes + _SLACK
        )
        most = max(min(hard, min(punctual, default=np.inf)), 0.0)
        leaves = min(math.ceil(earliest + waiting - _SLACK), earliest + most)
        calls = list(_calls(scenario, trips, units, leaves))
    returns = [call.arrival for call in calls if call.site == PLANT]
    overdue = max(call.arrival - call.closes for call in calls if call.site == PLANT or not soft)
    departures = [float(leaves), *(back + loading for back in returns[:-1])]
    return Day(departures, returns[-1], returns[-1] - leaves + loading, max(overdue, 0.0))


def _calls(
    scenario: Scenario, trips: Sequence[Route], units: Sequence[Floats], now: float
) -> Iterator[_Call]:
    sites, waited = scenario.sites, 0.0
    for (period, vehicle, stops), unloaded in zip(trips, units, strict=True):
        path = np.array([PLANT, *stops, PLANT])
        ends = path[1:]
        stay = sites.service_minutes[ends] + scenario.fleet.unload_minutes_per_unit[vehicle] * unloaded[ends]
        hours = sites.opens_on[ends, period], sites.closes_on[ends, period]
        legs = (ends, scenario.leg_minutes(vehicle, path[:-1], ends), *hours, stay)
        for site, driving, opens, closes, stays in zip(*(values.tolist() for values in legs), strict=True):
            now += driving
            yield _Call(site, now, closes, waited)
            waited += max(opens - now, 0.0)
            now = max(now, opens) + stays
