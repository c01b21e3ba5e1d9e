"""How much of a plan's later routes a replan changes."""

from collections import Counter
from typing import NamedTuple

from solver.plans.plan import Plan


class RouteChanges(NamedTuple):
    routes: int  # that the old plan has after the locked periods
    kept: int  # of those, with the same period, type of vehicle, stops and order
    added: int  # visits, each to one retailer in one period
    dropped: int


def route_changes(old: Plan, new: Plan, locked: int) -> RouteChanges:
    before, after = (
        Counter(tuple(route) for route in plan.routes if route.period >= locked) for plan in (old, new)
    )
    had, has = (
        {(route.period, site) for route in plan.routes for site in route.stops} for plan in (old, new)
    )
    return RouteChanges(before.total(), (before & after).total(), len(has - had), len(had - has))
