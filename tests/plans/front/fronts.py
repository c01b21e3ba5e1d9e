"""Fronts with given measures, for tests that need no real plans."""

from solver.plans.front.front import Front, Solution
from solver.plans.measures import MEASURES
from solver.plans.plan import Plan


def front_of(**objectives):
    rows = [dict(zip(objectives, values, strict=True)) for values in zip(*objectives.values(), strict=True)]
    return Front(
        tuple(objectives), tuple(Solution(Plan(), dict.fromkeys(MEASURES, 0.0) | row) for row in rows)
    )
