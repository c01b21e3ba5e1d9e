"""Cuts an order of stops into routes, and shortens them with the moves of Fattahi 2017 (4.5)."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.scenario.scenario import Scenario
from solver.system.jit import compiled

_GAIN = 1e-9


class Roads(NamedTuple):
    km: Floats
    minutes: Floats  # [vehicle, site, site]; empty without windows
    opens: Floats
    closes: Floats
    service: Floats
    unloading: Floats
    capacity: Floats
    available: Floats
    hard: bool


def find_roads(scenario: Scenario) -> Roads:
    sites, fleet = scenario.sites, scenario.fleet
    kinds = range(len(fleet.ids))
    minutes = (
        [scenario.travel_minutes(kind) for kind in kinds] if scenario.has_windows else np.zeros((0, 0, 0))
    )
    capacity = np.floor(fleet.capacity) if scenario.settings.whole_units else fleet.capacity
    parts = (scenario.km, minutes, sites.opens, sites.closes, sites.service_minutes)
    vehicles = (fleet.unload_minutes_per_unit, capacity, fleet.count)
    # Fresh copies all have one type, so the functions are compiled only once.
    arrays = [np.array(part, float, order="C") for part in (*parts, *vehicles)]
    return Roads._make([*arrays, scenario.settings.time_windows == "hard"])


@compiled
def count_late(roads: Roads, stops: Ints, kind: int, units: Floats) -> tuple[int, int]:
    """How many visits are late, and whether the vehicle is back late.

    A test holds this equal to the evaluator's clock, which is too slow to ask about every move.
    """
    if len(roads.minutes) == 0:
        return 0, 0
    late, here, clock = 0, 0, roads.opens[0] + roads.service[0]
    for site in stops:
        clock += roads.minutes[kind, here, site]
        late += clock > roads.closes[site] + 1e-6
        clock = max(clock, roads.opens[site]) + roads.service[site] + roads.unloading[kind] * units[site]
        here = site
    return late, int(clock + roads.minutes[kind, here, 0] > roads.closes[0] + 1e-6)


@compiled
def _reverse(path: Ints, first: int, last: int) -> None:
    while first < last:
        path[first], path[last] = path[last], path[first]
        first, last = first + 1, last - 1


@compiled
def _swap_stretches(path: Ints, first: int, middle: int, last: int) -> None:
    """Exchanges `first..middle - 1` with `middle..last`."""
    _reverse(path, first, middle - 1)
    _reverse(path, middle, last)
    _reverse(path, first, last)


@compiled
def shorten(roads: Roads, stops: Ints, kind: int, units: Floats) -> None:
    """Reverses any stretch (2-opt, up to the whole route) or moves up to three stops (insertion, 3-opt).

    It goes on until no move shortens the route without making it later.
    """
    km, size = roads.km, len(stops)
    path = np.zeros(size + 2, np.int64)
    for place in range(size):
        path[place + 1] = stops[place]
    inner = path[1:-1]
    late, improved = count_late(roads, inner, kind, units), True
    while improved:
        improved = False
        for first in range(1, size):
            turned = 0.0  # what driving the stretch backwards adds, where distances differ by direction
            for last in range(first + 1, size + 1):
                before, head, tail, after = path[first - 1], path[first], path[last], path[last + 1]
                turned += km[tail, path[last - 1]] - km[path[last - 1], tail]
                cut = km[before, head] + km[tail, after]
                best, middle = km[before, tail] + km[head, after] + turned - cut, 0
                for split in (first + 1, first + 2, first + 3, last - 2, last - 1, last):
                    if first < split <= last:
                        left, right = path[split - 1], path[split]
                        change = km[before, right] + km[tail, head] + km[left, after] - km[left, right] - cut
                        if change < best:
                            best, middle = change, split
                if best > -_GAIN:
                    continue
                if middle:
                    _swap_stretches(path, first, middle, last)
                else:
                    _reverse(path, first, last)
                now = count_late(roads, inner, kind, units)
                if now[0] <= late[0] and now[1] <= late[1]:
                    late, improved = now, True
                    break
                if middle:
                    _swap_stretches(path, first, first + last - middle + 1, last)
                else:
                    _reverse(path, first, last)
    for place in range(size):
        stops[place] = path[place + 1]


@compiled
def _pick(roads: Roads, used: Floats, wanted: int, load: float) -> int:
    """The wanted type if one is left that holds the load, else the largest that is left, or -1."""
    if used[wanted] < roads.available[wanted] and roads.capacity[wanted] >= load:
        return wanted
    best = -1
    for kind in range(len(used)):
        if used[kind] < roads.available[kind] and (best < 0 or roads.capacity[kind] > roads.capacity[best]):
            best = kind
    return best


@compiled
def split(
    roads: Roads, tour: Ints, least: Floats, wanted: Floats, new_route: Bools, vehicle: Ints
) -> tuple[Ints, Ints]:
    """The route of each stop in the tour, and each route's vehicle type.

    Routes are filled with the `wanted` loads. Once no vehicle is left, a stop goes where the `least` loads
    leave the most room.
    """
    route_of, kinds = np.zeros(len(tour), np.int64), np.zeros(len(tour), np.int64)
    spare, used = np.zeros(len(tour)), np.zeros(len(roads.capacity))
    routes, first, load = 0, 0, 0.0
    for place in range(len(tour)):
        site, route = tour[place], routes - 1
        fits = (
            routes > 0 and not new_route[site] and load + wanted[site] <= roads.capacity[kinds[route]] + 1e-9
        )
        if fits:
            late, overdue = count_late(roads, tour[first : place + 1], kinds[route], wanted)
            fits = not (overdue or (late and roads.hard))
        if not fits:
            kind = _pick(roads, used, vehicle[site], wanted[site])
            if kind >= 0 or routes == 0:
                route, routes, first, load = routes, routes + 1, place, 0.0
                kinds[route] = max(kind, 0)
                spare[route] = roads.capacity[kinds[route]]
                used[kinds[route]] += 1
            else:
                for other in range(routes):
                    route = other if spare[other] > spare[route] else route
        route_of[place] = route
        spare[route] -= least[site]
        load += wanted[site] * (route == routes - 1)
    return route_of, kinds[:routes]
