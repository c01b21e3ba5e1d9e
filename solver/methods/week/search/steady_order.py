"""Has each round call at its shops in the same order on all its days, where that costs next to nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.departures import best_day
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.pinned_routes import keeps_order
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Round, Scenario

_LONGER = 1.005  # times the km and the shift


def in_steady_order(
    usual: Scenario, rounds: Sequence[Round], loads: Floats, fixed: Sequence[Round] = ()
) -> list[Round]:
    """The day with the most stops sets the order.

    `loads` are [site, weekday], and `fixed` rounds stay as they are.
    """
    found = list(rounds)
    if usual.fleet.cost_per_kg_km.any() or usual.settings.time_windows == "soft":
        return found  # the order then costs more than its km and its minutes show
    longest = {one.name: one.stops for one in sorted(rounds, key=lambda one: len(one.stops))}
    for index, one in enumerate(rounds):
        rank = {site: place for place, site in enumerate(longest[one.name])}
        known = [rank[site] for site in one.stops if site in rank]
        if one in fixed or known == sorted(known):
            continue
        orders = [tuple(sorted(one.stops, key=rank.__getitem__))] if len(known) == len(one.stops) else []
        orders += [one.stops[::-1]] if np.sign(np.diff(known)).sum() < 0 else []
        day = [
            other
            for other in found
            if other is one or (one.number is not None and _vehicle(other) == _vehicle(one))
        ]
        for stops in orders:
            changed = [replace(other, stops=stops) if other is one else other for other in day]
            if keeps_order(usual, one.weekday, stops) and _no_worse(
                usual, changed, day, loads[:, one.weekday]
            ):
                found[index] = replace(one, stops=stops)
                break
    return found


def _vehicle(one: Round) -> tuple[int, int, int | None]:
    return one.weekday, one.vehicle, one.number


def _no_worse(usual: Scenario, changed: Sequence[Round], before: Sequence[Round], loads: Floats) -> bool:
    new, old = ([Route(one.weekday, one.vehicle, one.stops) for one in day] for day in (changed, before))
    km = [
        sum(usual.km[[PLANT, *trip.stops], [*trip.stops, PLANT]].sum() for trip in day) for day in (new, old)
    ]
    if km[0] > _LONGER * km[1] or (usual.has_clock and not in_time(usual, new, 1.2 * loads)):
        return False
    paid = usual.fleet.cost_per_hour[new[0].vehicle] > 0
    return (
        not paid
        or best_day(usual, new, [loads] * len(new)).shift
        <= _LONGER * best_day(usual, old, [loads] * len(old)).shift
    )
