"""When vehicles should leave. Every method uses this."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.clock import PAUSES_AND_BREAKS, day_clock, day_ends, first_departure, route_clock
from solver.plans.plan import Plan, Route
from solver.scenario.scenario import SHIFT_RULES, Scenario

_SLACK = 1e-6


class VehicleDay(NamedTuple):
    """One vehicle's trips in a period, in minutes after midnight."""

    departures: list[float]
    shift: float  # minutes from its first loading
    overdue: float  # the most minutes by which it misses a break, or a closing time that is binding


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


def best_day(scenario: Scenario, trips: Sequence[Route], units: Sequence[Floats]) -> VehicleDay:
    """For one vehicle's trips in order, each with the units [site] that it unloads.

    Where its time is paid or limited, it leaves as late as avoids waiting and makes no stop late.
    """
    fleet, (period, vehicle, _) = scenario.fleet, trips[0]
    loading = scenario.sites.service_minutes[home := scenario.homes[vehicle]]
    ends = day_ends(trips, home)
    unloaded = np.concatenate([at[[*trip.stops, home]] for trip, at in zip(trips, units, strict=True)])
    if scenario.uses(*PAUSES_AND_BREAKS):
        return _with_breaks(scenario, trips, unloaded)
    clock = route_clock(scenario, period, vehicle, ends, unloaded)
    hard = (ends == home) | (scenario.settings.time_windows == "hard")
    leaves = earliest = float(first_departure(scenario, home, period))
    arrival, waiting = clock.arrival(earliest), clock.no_wait[-1] - earliest
    if waiting > _SLACK and (fleet.cost_per_hour[vehicle] or fleet.max_hours[vehicle] < np.inf):
        # Each call can bear a delay of the waiting before it, and of the time until its site closes.
        bearable = clock.closes - clock.busy - earliest
        too_long = arrival[-1] - earliest + loading - 60 * fleet.max_hours[vehicle]
        accepted = max((trips[0].departure or 0.0) - earliest, min(too_long, waiting), 0.0)
        punctual = (bearable >= accepted - _SLACK) & (arrival <= clock.closes + _SLACK)
        leaves = min(
            math.ceil(earliest + waiting - _SLACK), earliest + max(bearable[punctual | hard].min(), 0.0)
        )
        arrival = clock.arrival(leaves)
    departures = [float(leaves), *(arrival[ends == home][:-1] + loading).tolist()]
    return VehicleDay(
        departures, arrival[-1] - leaves + loading, max((arrival - clock.closes)[hard].max(), 0.0)
    )


def _with_breaks(scenario: Scenario, trips: Sequence[Route], unloaded: Floats) -> VehicleDay:
    fleet, vehicle, soft = scenario.fleet, trips[0].vehicle, scenario.settings.time_windows == "soft"
    spell, accepted = 60 * fleet.break_after_hours[vehicle], soft * (trips[0].departure or 0.0)
    day = day_clock(scenario, trips, unloaded, not_before=accepted)
    if soft and (day.overdue > _SLACK or day.shift > 60 * fleet.max_hours[vehicle] + _SLACK):
        day = day_clock(scenario, trips, unloaded, not_before=0.0, windows="none")
    departures = day.setting_off[np.roll(day.ends, 1) < scenario.n_plants].tolist()
    return VehicleDay(departures, day.shift, max(day.overdue, day.spell - spell))
