"""A plan's routes as small pictures, one to a period."""

import math
from typing import Any

import numpy as np

from solver.decide.handover.printing import period_title
from solver.inputs.schema.types import Floats
from solver.plans.plan import Plan
from solver.roads.extracts.streets import thinned
from solver.roads.shapes import main_roads, road_shapes
from solver.scenario.scenario import PLANT, Scenario

MOST_MAPS = 16
_MOST_STREET_POINTS = 5000
_FINEST = 0.003  # of a picture's width


def route_maps(scenario: Scenario, plan: Plan) -> dict[str, Any] | None:
    """The sites within a unit square, and the routes of the first periods that have any."""
    position = scenario.sites.position
    if np.isnan(position).any() or not plan.routes:
        return None
    periods = sorted({route.period for route in plan.routes})
    rounds = {
        period: [route.from_home(scenario.homes) for route in plan.routes if route.period == period]
        for period in periods[:MOST_MAPS]
    }
    shapes = road_shapes(scenario, (stops for routes in rounds.values() for stops in routes))
    stretch = (math.cos(math.radians(position[PLANT, 1])) if scenario.sites.geographic else 1.0, -1.0)
    shown = np.concatenate([position, *shapes.roads.values()])
    middle, size = (shown.min(axis=0) + shown.max(axis=0)) / 2, np.ptp(shown * stretch, axis=0).max() or 1.0

    def in_square(points: Floats) -> Floats:
        return (0.5 + (points - middle) * stretch / size).round(3)

    def drawn(line: Floats, step: float = _FINEST) -> str:
        points = thinned(in_square(line), step) if step else in_square(line)
        return " ".join(f"{x},{y}" for x, y in points.tolist())

    corners = middle + np.outer([-0.6, 0.6], size / np.abs(stretch))
    step = _FINEST if shapes.roads else 0
    return {
        "plants": in_square(position[: scenario.n_plants]).tolist(),
        "sites": in_square(position[scenario.n_plants :]).tolist(),
        "routes": [
            (period_title(scenario, period), [drawn(shapes.line(stops)[:-1], step) for stops in routes])
            for period, routes in rounds.items()
        ],
        "periods": len(periods),
        "streets": "".join(
            f"M{drawn(line)}" for line in main_roads(scenario.settings.roads, corners, _MOST_STREET_POINTS)
        ),
        "note": shapes.note,
    }
