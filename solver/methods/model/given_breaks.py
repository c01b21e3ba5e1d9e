"""Pauses and breaks along routes that are already chosen.

Where the breaks go and on which side of each pause a stop falls is settled first, for likely loads. What is
left are plain windows, longer legs, and limits on the unloading between two breaks.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.clock import PAUSES_AND_BREAKS, DayClock, day_clock, day_ends, route_clock
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

_TIMES_LIKELY = (1.15, 1.0, 0.8, 0.5, 0.0)  # a day is settled for the first of these loads that it can bear
_TIGHTEST_WAITS = 3  # of the ways in which waiting could put off a break too long, those that become limits


class Settled(NamedTuple):
    """Minutes for each leg of a vehicle's day."""

    resting: Floats  # between the work at its origin and that at its end
    opens: Floats
    pause_from: Floats  # inf unless the stop comes before a pause
    limits: list[tuple[Ints, float]]  # stops, and the minutes that are free for unloading at them together


def likely_units(scenario: Scenario, routes: Sequence[Route]) -> Floats:
    """[site, period]: the demand until the next visit, where it bears on pauses or breaks."""
    units = np.zeros((scenario.n_sites, scenario.n_periods))
    if scenario.uses(*PAUSES_AND_BREAKS) and scenario.fleet.unload_minutes_per_unit.any():
        unvisited, units = units == 0, scenario.demand.sum(axis=1)
        for route in routes:
            unvisited[list(route.stops), route.period] = False
        for period in range(scenario.n_periods - 1, 0, -1):
            units[:, period - 1] += units[:, period] * unvisited[:, period]
    return units


def settle(scenario: Scenario, trips: Sequence[Route], units: Floats) -> Settled:
    """For one vehicle's trips in order, and about so many `units` [site, period]."""
    sites, fleet, (period, vehicle, _), ends = scenario.sites, scenario.fleet, trips[0], day_ends(trips)
    resting, pause_from = np.zeros(len(ends)), np.full(len(ends), np.inf)
    if not scenario.uses(*PAUSES_AND_BREAKS):
        return Settled(resting, sites.opens_on[ends, period], pause_from, [])
    longest, spell = 60 * fleet.max_hours[vehicle], 60 * fleet.break_after_hours[vehicle]
    for times in _TIMES_LIKELY if fleet.unload_minutes_per_unit[vehicle] else (0.0,):
        day = day_clock(scenario, trips, times * units[ends, period] * (ends != PLANT), not_before=0.0)
        if (excess := max(day.overdue, day.shift - longest, day.spell - spell)) < 1e-6:
            break
    at_plant, before, after = ends == PLANT, day.break_before > 0, day.break_after > 0
    resting += before & ~at_plant
    resting[1:] += (1.0 * after + (before & at_plant))[:-1]
    if sites.pauses is not None:
        begins = sites.pauses[ends, period, 0]
        pause_from = np.where(day.opens <= begins, begins, np.inf)
    limits = [(ends[:0], -excess)] if excess >= 1e-6 else _between_breaks(scenario, trips[0], day)
    opens = np.maximum(day.opens, sites.opens_on[ends, period])
    return Settled(resting * fleet.break_minutes[vehicle], opens, pause_from, limits)


def _between_breaks(scenario: Scenario, first: Route, day: DayClock) -> list[tuple[Ints, float]]:
    fleet, loading, ends = scenario.fleet, scenario.sites.service_minutes[PLANT], day.ends
    if not fleet.break_minutes[first.vehicle] or not fleet.unload_minutes_per_unit[first.vehicle]:
        return []
    clock = route_clock(scenario, first.period, first.vehicle, ends)
    # Where each spell ends: the first leg whose work is not in it, and the minutes of work until then.
    cuts = [(0, -loading), (len(ends), clock.busy[-1])]
    cuts += [(leg, clock.busy[leg]) for leg in np.flatnonzero(day.break_before).tolist()]
    cuts += [(leg + 1, clock.busy[leg] + clock.stay[leg]) for leg in np.flatnonzero(day.break_after).tolist()]
    earliest, latest, limits = day.opens - clock.busy, day.closes - clock.busy, []
    for (start, began), (end, ended) in pairwise(sorted(cuts)):
        path, spare = ends[start:end], 60 * fleet.break_after_hours[first.vehicle] - (ended - began)
        limits.append((path[path != PLANT], spare))
        waits = np.triu(earliest[start:end] - latest[start:end, None], 1)
        for cell in np.argsort(-waits, axis=None)[:_TIGHTEST_WAITS]:
            closing, opening = divmod(cell, len(path))
            if waits[closing, opening] > 0:
                stops = np.append(path[:closing], path[opening:])
                limits.append((stops[stops != PLANT], spare - waits[closing, opening]))
    return limits
