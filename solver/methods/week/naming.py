"""Gives a week's routes names that last: a round keeps its name, and most of its shops, from day to day."""

from collections.abc import Sequence
from itertools import count

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver.inputs.schema.types import Ints
from solver.plans.plan import Route
from solver.scenario.scenario import Round

_SAME_DAY = (1.5, 1000.0)
"""What a visit that keeps today's name counts, beside one that shares its name with another day."""


def named(
    routes: Sequence[Route], n_sites: int, today: Sequence[Round] = (), fewest_changes: bool = False
) -> tuple[Round, ...]:
    """`routes` have weekdays as periods.

    They take `today`'s names, and with `fewest_changes` that comes first.

    New names are numbered from the round with the most stops.
    """
    days = [[route for route in routes if route.period == day] for day in range(7)]
    names = list(dict.fromkeys(one.name for one in today))
    fresh = (name for name in (f"Round {number}" for number in count(1)) if name not in names)
    known = len(names)
    names += [next(fresh) for _ in range(max(map(len, days)) - len(names))]
    kept = np.zeros((7, n_sites, len(names)))
    for one in today:
        kept[one.weekday, one.stops, names.index(one.name)] = _SAME_DAY[fewest_changes]
    on_round, chosen = np.zeros(kept.shape), {}
    for day in 3 * sorted(range(7), key=lambda day: -len(days[day])):
        on_round[day] = 0
        shared = kept[day] + on_round.sum(axis=0) + 0.1 * (kept > 0).sum(axis=0)
        overlap = np.array([shared[list(route.stops)].sum(axis=0) for route in days[day]])
        overlap = overlap.reshape(len(days[day]), len(names))
        chosen[day] = linear_sum_assignment(overlap - 1e-6 * np.arange(len(names)), maximize=True)[1].tolist()
        for route, name in zip(days[day], chosen[day], strict=True):
            on_round[day, route.stops, name] = 1
    ranks = np.argsort(-on_round.sum(axis=(0, 1))[known:], kind="stable").argsort()
    names[known:] = [names[known + rank] for rank in ranks.tolist()]
    return in_order(
        [
            Round(day, names[name], route.vehicle, route.stops, route.number)
            for day in range(7)
            for route, name in zip(days[day], chosen[day], strict=True)
        ]
    )


def named_by_trip(routes: Sequence[Route], trips: Ints, today: Sequence[Round] = ()) -> tuple[Round, ...]:
    """Each trip of the fleet has one name all week.

    `trips` [site, weekday] says which one visits, or is negative.
    """
    shops = {
        trip: tuple(np.flatnonzero((trips == trip).any(axis=1)).tolist())
        for trip in np.unique(trips[trips >= 0]).tolist()
    }
    names = {
        one.stops: one.name
        for one in named([Route(0, 0, stops) for stops in shops.values()], len(trips), today)
    }
    return in_order(
        [
            Round(day, names[shops[trips[stops[0], day]]], kind, stops, route.number)
            for route in routes
            for day, kind, stops in [route]
        ]
    )


def in_order(rounds: Sequence[Round]) -> tuple[Round, ...]:
    """By weekday and name, but a vehicle's rounds stay in the order in which it drives them."""
    first: dict[tuple[int, ...], str] = {}

    def place(one: Round) -> tuple[int, int, str]:
        name = (
            one.name
            if one.number is None
            else first.setdefault((one.weekday, one.vehicle, one.number), one.name)
        )
        return one.weekday, len(name), name

    return tuple(sorted(rounds, key=place))
