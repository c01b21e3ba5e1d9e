"""One period's routes for given loads, from PyVRP.

PyVRP works in whole numbers and truncates anything else, so loads and times are scaled up and rounded to
the safe side: routes that it calls feasible are so in the scenario too.

It knows no breaks. They are allowed for by slower driving, and insertion then mends the days that do not fit.
"""

import warnings
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import ArrayLike
from pyvrp.exceptions import PenaltyBoundWarning

from solver.inputs.schema.types import Floats, Ints
from solver.methods.routing import by_insertion
from solver.methods.routing.loads import Task, as_routes
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT

_TICKS_PER_MINUTE = 1000
_PAID_TICKS_PER_MINUTE = 10  # so that a tick costs a whole number
_BARRED = 10**5  # a load for which the types that may not stop at a site have no room
_MENDING = 10  # iterations
_NEVER = 10**12
_DEAREST_LEG = 1e5
_PRIZE = 20 * _DEAREST_LEG  # for a stop that may be skipped, so that none is skipped to save driving

# Loads that do not fit are an answer here, and the callers ask about them on purpose.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)


def scaled_up(values: ArrayLike, scale: float) -> Ints:
    return np.ceil(np.multiply(values, scale) - 1e-4).astype(np.int64)


def scaled_down(values: ArrayLike, scale: float) -> Ints:
    return np.floor(np.minimum(np.multiply(values, scale), _NEVER) + 1e-4).astype(np.int64)


def _load_scale(loads: Floats) -> float:
    """A power of ten, so that loads with few decimals that fill a vehicle exactly still fit."""
    return 10.0 ** (6 - np.ceil(np.log10(max(loads.max(), 1e-3))))


def _dimensions(task: Task, places: Ints) -> list[tuple[Ints, Ints, Ints]]:
    """For each limit on a load: what each place gets and gives back, and each vehicle type's room."""
    scenario, fleet = task.scenario, task.scenario.fleet
    units, out, back, kg_out, kg_back = (part[places, task.period] for part in task.loads)
    limits = [(units, 0 * units, fleet.capacity), (out, back, fleet.crate_capacity)]
    limits += [(kg_out, kg_back, fleet.max_kg)] * scenario.uses("max_kg")
    found = []
    for gets, gives, room in limits:
        scale = _load_scale(gets + gives)
        found.append((scaled_up(gets, scale), scaled_up(gives, scale), scaled_down(room, scale)))
    for kind in task.kinds:
        if (barred := ~scenario.sites.vehicles[places, kind]).any():
            found.append((_BARRED * barred, 0 * barred, _NEVER * (np.arange(len(fleet.ids)) != kind)))
    return found


def _problem(task: Task) -> pyvrp.ProblemData:
    scenario, period, loads, rates, kinds, punctual, skippable = task
    sites, fleet = scenario.sites, scenario.fleet
    places = np.append(PLANT, loads.stops(period))
    units = loads.units[places, period]
    delivery, pickup, room = (
        np.column_stack(part).tolist() for part in zip(*_dimensions(task, places), strict=True)
    )
    ticks = _PAID_TICKS_PER_MINUTE if rates.per_minute.any() else _TICKS_PER_MINUTE
    opens = scaled_up(sites.opens_on[places, period], ticks)
    closes = scaled_down(
        np.where(punctual | (places == PLANT), sites.closes_on[places, period], np.inf), ticks
    )
    closes = np.maximum(closes, opens)

    km = np.nan_to_num(scenario.km[np.ix_(places, places)])
    per_km = rates.per_km_and_its_time(fleet)
    dearest = (rates.per_trip + rates.per_vehicle + per_km * km.max())[kinds].max() or 1.0
    costs: list[Any] = []
    durations: list[Any] = []
    vehicles = []
    for profile, kind in enumerate(kinds):
        # Among routes of equal worth, the shorter wins.
        cost = km * (rates.per_km[kind] / dearest + 1e-3 / (km.max() or 1.0)) * _DEAREST_LEG
        minutes = np.zeros_like(km)
        fixed = rates.per_trip[kind] + rates.per_vehicle[kind]
        reloads = int(min(scenario.most_trips[kind], len(places))) - 1
        if reloads:
            fixed = rates.per_vehicle[kind]
            cost[0, 1:] += rates.per_trip[kind] / dearest * _DEAREST_LEG
        if scenario.has_clock:
            stay = sites.service_minutes[places] + fleet.unload_minutes_per_unit[kind] * units
            minutes = scenario.travel_minutes(kind)[np.ix_(places, places)] + stay[:, None]
            minutes *= 1 + fleet.break_minutes[kind] / (60 * fleet.break_after_hours[kind])
            np.fill_diagonal(minutes, 0)
        costs.append(np.round(cost).astype(np.int64))
        durations.append(scaled_up(minutes, ticks))
        vehicles.append(
            pyvrp.VehicleType(
                num_available=int(min(fleet.count[kind], len(places) - 1)),
                capacity=room[kind],
                fixed_cost=round(fixed / dearest * _DEAREST_LEG),
                tw_early=opens[0],
                tw_late=closes[0],
                shift_duration=int(scaled_down(60 * fleet.max_hours[kind], ticks)),
                unit_duration_cost=round(rates.per_minute[kind] / ticks / dearest * _DEAREST_LEG),
                profile=profile,
                reload_depots=[0] * bool(reloads),
                max_reloads=reloads,
            )
        )
    prizes = (
        np.round(_PRIZE * (1 + units / (units.mean() or 1.0)) * skippable[places]).astype(np.int64).tolist()
    )
    clients, groups = list[pyvrp.Client](), list[pyvrp.ClientGroup]()
    for stop in range(1, len(places)):
        windows, group = [(opens[stop], closes[stop])], None
        if sites.pauses is not None and scenario.has_clock:
            windows = _around(sites.pauses[places[stop], period], *windows[0], ticks)
        if len(windows) > 1:  # one client for each, of which one is visited
            groups.append(pyvrp.ClientGroup([len(clients), len(clients) + 1], required=not prizes[stop]))
            group = len(groups) - 1
        wants = {"prize": prizes[stop], "required": not prizes[stop] and group is None, "group": group}
        clients += [
            pyvrp.Client(stop, delivery[stop], pickup[stop], tw_early=early, tw_late=late, **wants)
            for early, late in windows
        ]
    locations = [pyvrp.Location(0, 0) for _ in places]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], vehicles, costs, durations, groups)


def _around(pause: Floats, opens: int, closes: int, ticks: int) -> list[tuple[int, int]]:
    """The windows that a pause leaves. If it leaves none, no vehicle can be in time for the one given."""
    if np.isinf(pause[0]):
        return [(opens, closes)]
    begins, ends = int(scaled_down(pause[0], ticks)), int(scaled_up(pause[1], ticks))
    windows = [(opens, min(closes, begins)), (max(opens, ends), closes)]
    return [(early, late) for early, late in windows if early <= late] or [(0, 0)]


def find_routes(task: Task, seed: int, done: Callable[[bool], bool]) -> list[Route] | None:
    """`done` is asked before each iteration, and is told whether any routes fit so far."""
    kinds, stops = task.kinds, task.loads.stops(task.period)
    unfit = np.iinfo(np.int64).max
    problem = _problem(task)
    best = pyvrp.solve(problem, lambda cost: done(cost < unfit), seed, collect_stats=False).best
    sites = [int(stops[client.location - 1]) for client in problem.clients()]
    days = (
        (int(kinds[route.vehicle_type()]), [sites[a.idx] if a.is_client() else PLANT for a in route])
        for route in best.routes()
    )
    if task.scenario.uses("break_minutes"):
        tries = count()
        return by_insertion.find_routes(task, seed, lambda fits: fits or next(tries) >= _MENDING, days)
    return as_routes(task.scenario, task.period, days) if best.is_feasible() else None
