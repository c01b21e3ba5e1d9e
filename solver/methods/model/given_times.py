"""The clock along routes that are already chosen, as limits on the time left for unloading."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.given_breaks import Settled
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

DEPARTURE = -1
"""Stands for the stop at which a segment begins, where it begins with the day."""


class Segment(NamedTuple):
    """Some stops of a vehicle's day, between which it does not wait. Counts the day's stops from 0."""

    first: int  # or DEPARTURE
    end: int
    arrival: float  # at what follows them, with no unloading and no delay
    closes: float = np.inf
    unloads: bool = True  # whether unloading counts towards that closing time


class TimeLimits(NamedTuple):
    limits: list[Segment]
    returns: list[Segment]  # those that end with the day
    late: int  # visits


def timetable(
    scenario: Scenario, trips: Sequence[Route], units: Floats | None, settled: Settled
) -> TimeLimits:
    """For one vehicle's trips in order. A soft window binds where it is kept with these `units`."""
    sites, (period, vehicle, _) = scenario.sites, trips[0]
    first_open, closes = sites.opens_on[PLANT, period], sites.closes_on[:, period]
    rate, soft = scenario.fleet.unload_minutes_per_unit[vehicle], scenario.settings.time_windows == "soft"
    path = np.array([PLANT, *(site for route in trips for site in (*route.stops, PLANT))])
    steps = scenario.leg_minutes(vehicle, path[:-1], path[1:]) + sites.service_minutes[path[:-1]]
    # When each site is reached at the earliest, counted from each earlier stop where a wait may end.
    since = {DEPARTURE: first_open}
    loaded = max(first_open, (trips[0].departure or 0.0) - sites.service_minutes[PLANT])
    limits, late, stop = [], 0, 0
    for site, step, opens, pause_from in zip(path[1:], steps + settled.resting, *settled[1:3], strict=True):
        since = {first: clock + step for first, clock in since.items()}
        loaded += step
        optional = soft and site != PLANT
        if optional and max(loaded, opens) > closes[site] + 1e-6:
            late += 1
        elif closes[site] < np.inf:
            unloads = units is not None or not optional
            limits += [Segment(first, stop, clock, closes[site], unloads) for first, clock in since.items()]
        if pause_from < np.inf:
            limits += [Segment(first, stop, clock, pause_from) for first, clock in since.items()]
        if site != PLANT:
            if opens > max(since.values()):
                since = (since if rate else {DEPARTURE: since[DEPARTURE]}) | {stop: opens}
            loaded = max(loaded, opens) + (0 if units is None else rate * units[site, period])
            stop += 1
    return TimeLimits(limits, [Segment(first, stop, clock) for first, clock in since.items()], late)
