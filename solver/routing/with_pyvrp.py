"""One period's routes for given loads, from PyVRP.

PyVRP works in whole numbers and truncates anything else, so loads and times are scaled up and rounded to
the safe side: routes that it calls feasible are so in the scenario too.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import ArrayLike
from pyvrp.exceptions import PenaltyBoundWarning

from solver.plan.plan import Route
from solver.routing.loads import Task
from solver.scenario.scenario import PLANT
from solver.schema.types import Floats, Ints

_TICKS_PER_MINUTE = 1000
_NEVER = 10**12
_DEAREST_LEG = 1e5
_PRIZE = 20 * _DEAREST_LEG  # for a stop that may be skipped, so that none is skipped to save driving

# Loads that do not fit are an answer here, and the callers ask about them on purpose.
warnings.filterwarnings("ignore", category=PenaltyBoundWarning)


def _up(values: ArrayLike, scale: float) -> Ints:
    return np.ceil(np.multiply(values, scale) - 1e-4).astype(np.int64)


def _down(values: ArrayLike, scale: float) -> Ints:
    return np.floor(np.minimum(np.multiply(values, scale), _NEVER) + 1e-4).astype(np.int64)


def _load_scale(loads: Floats) -> float:
    """A power of ten, so that loads with few decimals that fill a vehicle exactly still fit."""
    return 10.0 ** (6 - np.ceil(np.log10(max(loads.max(), 1e-3))))


def _problem(task: Task) -> pyvrp.ProblemData:
    scenario, period, loads, rates, kinds, punctual, skippable = task
    sites, fleet = scenario.sites, scenario.fleet
    places = np.append(PLANT, loads.stops(period))
    units, out, back = (part[places, period] for part in loads)
    per_unit, per_place = _load_scale(units), _load_scale(out + back)
    opens = _up(sites.opens[places], _TICKS_PER_MINUTE)
    closes = _down(np.where(punctual | (places == PLANT), sites.closes[places], np.inf), _TICKS_PER_MINUTE)
    closes = np.maximum(closes, opens)

    km = np.nan_to_num(scenario.km[np.ix_(places, places)])
    dearest = (rates.per_trip + rates.per_km * km.max())[kinds].max() or 1.0
    costs: list[Any] = []
    durations: list[Any] = []
    vehicles = []
    for profile, kind in enumerate(kinds):
        # Among routes of equal worth, the shorter wins.
        cost = km * (rates.per_km[kind] / dearest + 1e-3 / (km.max() or 1.0)) * _DEAREST_LEG
        minutes = np.zeros_like(km)
        if scenario.has_windows:
            stay = sites.service_minutes[places] + fleet.unload_minutes_per_unit[kind] * units
            minutes = scenario.travel_minutes(kind)[np.ix_(places, places)] + stay[:, None]
            np.fill_diagonal(minutes, 0)
        costs.append(np.round(cost).astype(np.int64))
        durations.append(_up(minutes, _TICKS_PER_MINUTE))
        vehicles.append(
            pyvrp.VehicleType(
                num_available=int(min(fleet.count[kind], len(places) - 1)),
                capacity=[
                    int(_down(fleet.capacity[kind], per_unit)),
                    int(_down(fleet.crate_capacity[kind], per_place)),
                ],
                fixed_cost=round(rates.per_trip[kind] / dearest * _DEAREST_LEG),
                tw_early=opens[0],
                tw_late=closes[0],
                profile=profile,
            )
        )
    delivery = np.column_stack([_up(units, per_unit), _up(out, per_place)]).tolist()
    pickup = _up(back, per_place)
    prizes = (
        np.round(_PRIZE * (1 + units / (units.mean() or 1.0)) * skippable[places]).astype(np.int64).tolist()
    )
    clients = [
        pyvrp.Client(
            stop,
            delivery[stop],
            [0, pickup[stop]],
            tw_early=opens[stop],
            tw_late=closes[stop],
            prize=prizes[stop],
            required=not prizes[stop],
        )
        for stop in range(1, len(places))
    ]
    locations = [pyvrp.Location(0, 0) for _ in places]
    return pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], vehicles, costs, durations)


def find_routes(task: Task, seed: int, done: Callable[[bool], bool]) -> list[Route] | None:
    """`done` is asked before each iteration, and is told whether any routes fit so far."""
    period, kinds, stops = task.period, task.kinds, task.loads.stops(task.period)
    unfit = np.iinfo(np.int64).max
    best = pyvrp.solve(_problem(task), lambda cost: done(cost < unfit), seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    return [
        Route(
            period, int(kinds[route.vehicle_type()]), tuple(int(stops[a.idx]) for a in route if a.is_client())
        )
        for route in best.routes()
    ]
