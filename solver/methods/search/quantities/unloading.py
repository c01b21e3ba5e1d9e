"""How much time a vehicle's day leaves for unloading, between one stop and another."""

from collections.abc import Iterator, Sequence

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.methods.model.given_breaks import settle
from solver.plans.clock import route_clock
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

_TIGHTEST_WAITS = 3  # of the ways in which waiting could make a shift too long, those that become limits


def spare_minutes(scenario: Scenario, trips: Sequence[Route], likely: Floats) -> Iterator[tuple[Ints, float]]:
    """(stops, minutes free for unloading at them together), where no other pair of times says more.

    Breaks are placed for the `likely` units [site, period].
    """
    sites, (period, vehicle, _) = scenario.sites, trips[0]
    path = np.array([PLANT, *(site for trip in trips for site in (*trip.stops, PLANT))])
    settled = settle(scenario, trips, likely)
    yield from settled.limits
    busy = route_clock(scenario, period, vehicle, path[1:]).busy + settled.resting.cumsum()
    clock = np.append(0, sites.service_minutes[PLANT] + busy)
    hard = (path == PLANT) | (scenario.settings.time_windows == "hard")
    # When the day would have to start, without any unloading, to meet each opening and each closing time.
    earliest = np.append(sites.opens_on[PLANT, period], settled.opens) - clock
    latest = np.where(hard, sites.closes_on[path, period], np.inf)
    latest = np.minimum(latest, np.append(np.inf, settled.pause_from)) - clock
    longest = 60 * scenario.fleet.max_hours[vehicle] - clock[-1]

    def stops(*stretches: Ints) -> Ints:
        both = np.concatenate(stretches)
        return np.asarray(both[both != PLANT])

    if not scenario.fleet.unload_minutes_per_unit[vehicle]:
        waiting = max(earliest.max() - latest.min(), 0)
        yield path[:0], min((latest - np.maximum.accumulate(earliest)).min(), longest - waiting)
        return
    starts = np.flatnonzero(earliest >= np.maximum.accumulate(earliest)).tolist()
    ends = np.flatnonzero(latest <= np.minimum.accumulate(latest[::-1])[::-1]).tolist()
    for start in starts:
        for end in (end for end in ends if end > start):
            yield stops(path[start:end]), latest[end] - earliest[start]
    if longest < np.inf:
        yield stops(path), longest
        waits = [(earliest[start] - latest[end], end, start) for start in starts for end in range(start)]
        for waiting, end, start in sorted(waits)[-_TIGHTEST_WAITS:]:
            yield stops(path[:end], path[start:]), longest - waiting
