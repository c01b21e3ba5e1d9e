"""What the two-phase method's lot sizing is told about routes: an estimate of what each visit adds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.routing import driving_rates
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

DRIVEN = ("cost", "trips", "distance", "co2")
"""The totals that routes add to."""


class VisitCosts(NamedTuple):
    """The first axis is that of `DRIVEN`."""

    visit: Floats  # [total, site, period]
    rest: Floats  # [total, period]: what an average route comes to beyond its visits


def _rates(scenario: Scenario) -> tuple[Floats, Floats]:
    """[vehicle, total]: per trip and per km, each with its share of what a vehicle's day costs."""
    rates = np.array([driving_rates(scenario, {name: 1.0}) for name in DRIVEN])
    per_trip, per_km, per_vehicle, per_minute = rates.transpose(1, 2, 0)
    per_trip = per_trip + per_vehicle / scenario.most_trips[:, None]
    return per_trip, per_km + per_minute * 60 / scenario.fleet.speed_kmh[:, None]


def round_trips(scenario: Scenario) -> VisitCosts:
    """Each visit as a trip of its own with the cheapest vehicle."""
    per_trip, per_km = _rates(scenario)
    alone = per_trip[..., None] + per_km[..., None] * (scenario.km[PLANT] + scenario.km[:, PLANT])
    kind = np.where(scenario.fleet.count > 0, alone[:, 0].sum(1), np.inf).argmin()
    visit = alone[kind][..., None] * np.ones(scenario.n_periods)
    return VisitCosts(visit, np.zeros((len(DRIVEN), scenario.n_periods)))


def shaken(costs: VisitCosts, random: np.random.Generator) -> VisitCosts:
    """Each estimate times its own factor between 0.5 and 1.5."""
    return VisitCosts(*(part * random.uniform(0.5, 1.5, part.shape[1:]) for part in costs))


def detours(scenario: Scenario, routes: Sequence[Route], before: VisitCosts) -> VisitCosts:
    """What leaving out a visit would save, or its cheapest insertion would add.

    A period without routes has nothing to measure against, and keeps its estimates from `before`.
    """
    km, (per_trip, per_km) = scenario.km, _rates(scenario)
    visit, rest = before.visit.copy(), before.rest.copy()
    driven, counts = np.unique(np.array([route.period for route in routes], int), return_counts=True)
    visit[..., driven], rest[:, driven] = np.inf, 0
    paths = [(period, kind, np.array([PLANT, *stops, PLANT])) for period, kind, stops in routes]
    for period, kind, path in paths:
        inserted = (km[path[:-1]].T + km[:, path[1:]] - km[path[:-1], path[1:]]).min(1)
        visit[..., period] = np.minimum(visit[..., period], per_km[kind, :, None] * np.maximum(inserted, 0))
    for period, kind, path in paths:
        legs = km[path[:-1], path[1:]]
        saved = per_km[kind, :, None] * np.maximum(legs[:-1] + legs[1:] - km[path[:-2], path[2:]], 0)
        visit[:, path[1:-1], period] = saved
        rest[:, period] += per_trip[kind] + per_km[kind] * legs.sum() - saved.sum(1)
    rest[:, driven] /= counts
    return VisitCosts(visit, np.maximum(rest, 0))
