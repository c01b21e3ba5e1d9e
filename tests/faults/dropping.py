"""Takes trips and stops out of plans, and puts needless ones in, with no help from the solver."""

from dataclasses import replace

import numpy as np

from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Solution
from solver.plans.plan import Route, rows


def without(plan, number, sites):
    route = plan.routes[number]
    stops = tuple(site for site in route.stops if site not in sites)
    tables = {}
    for name in ("deliveries", "crate_moves"):
        table = getattr(plan, name)
        tables[name] = table = table[(table["route"] != number) | ~np.isin(table["site"], sites)]
        table["route"] -= (table["route"] > number) & (not stops)
    kept = [route._replace(stops=stops)] if stops else []
    return replace(plan, routes=(*plan.routes[:number], *kept, *plan.routes[number + 1 :]), **tables)


def needless_parts(scenario, solution, objectives):
    """The trips and stops without which the plan is valid, and as good in every objective and in cost."""
    names = (*objectives, "cost")
    for number, route in enumerate(solution.plan.routes):
        for sites in {route.stops, *((site,) for site in route.stops)}:
            found = evaluate(scenario, without(solution.plan, number, sites))
            if (
                found.feasible
                and (Solution(found.plan, found.measures).losses(names) <= solution.losses(names)).all()
            ):
                yield route, sites


def with_empty_trip(scenario, plan):
    """The plan with one more trip, which brings a new and empty crate."""
    for period, vehicle, site in np.ndindex(
        scenario.n_periods, len(scenario.fleet.ids), scenario.n_retailers
    ):
        padded = replace(
            plan,
            routes=(*plan.routes, Route(period, vehicle, (site + 1,))),
            purchases=np.append(plan.purchases, rows("purchases", period=period, quantity=1)),
            crate_moves=np.append(
                plan.crate_moves, rows("crate_moves", route=len(plan.routes), site=site + 1, delivered=1)
            ),
        )
        if evaluate(scenario, padded).feasible:
            return padded
    raise AssertionError("The fleet has no trip to spare.")
