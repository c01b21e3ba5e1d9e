"""The practices without a model, in time and memory that grow in line with the business."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.job.job import Job
from solver.methods.model.program import Effort
from solver.methods.practices.failures import failure, no_routes
from solver.methods.practices.output import (
    cheapest_lots,
    in_whole_runs,
    level_rate,
    output_limits,
    working_days,
)
from solver.methods.practices.runs import run_above
from solver.methods.practices.supply import Replenishment
from solver.methods.routing import driving_rates, route_period, routes_as_pinned
from solver.plans.evaluator.ledger import NOTHING, exceeds
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

_ROUTING_ITERATIONS = 2000
_ROUTING_SHARE = 0.8  # of the time, so that the rest can go to a period that is hard to route
_FILLS = (1.0, 0.9, 0.7, 0.4, 0.0)
"""The shares of a period's optional goods that are tried, until the other loads can be routed."""
_RAISES = 8


def daily(job: Job) -> None:
    _follow(job, None)


def level(job: Job) -> None:
    scenario = job.scenario
    rate = level_rate(scenario, _unlimited(scenario))[:, None]
    # Safety stock that was made earlier expires sooner, and replacing it takes more.
    for _ in range(_RAISES * bool(scenario.sites.safety_stock.any())):
        made = _unlimited(scenario, rate + np.zeros(scenario.n_periods))
        if not (short := exceeds(made, rate).any(axis=1, keepdims=True)).any():
            break
        rate = np.where(short, np.ceil(made.mean(axis=1, keepdims=True)), rate)
    least, most = output_limits(scenario)
    pinned = np.zeros(least.shape, bool) if scenario.pins is None else scenario.pins.quantity[PLANT] >= 0
    works = working_days(scenario) & ~pinned
    most = np.where(works, most, np.inf).min(axis=1, keepdims=True)
    rate = np.minimum(run_above(scenario, rate * works), most)
    _follow(job, np.maximum(rate, least), strictly=True)


def sequential(job: Job) -> None:
    _follow(job, in_whole_runs(job.scenario, cheapest_lots(job.scenario, _unlimited(job.scenario))))


def _unlimited(scenario: Scenario, output: Floats | None = None) -> Floats:
    """What the plant makes if nothing limits it."""
    if scenario.uses("batch_size", "min_run"):
        free = np.zeros(scenario.production.min_run.shape)
        scenario = replace(scenario, production=replace(scenario.production, batch_size=free, min_run=free))
    return Replenishment(scenario, output).run(limited=False).made


def _follow(job: Job, output: Floats | None, *, strictly: bool = False) -> None:
    scenario, supply = job.scenario, Replenishment(job.scenario, output, tops_up=not strictly)
    routes: list[Route] = []
    effort = job.effort().share(_ROUTING_SHARE)
    for period in range(scenario.n_periods):
        supply.open()
        found = _deliver(job, supply, effort.share(1 / (scenario.n_periods - period)))
        if found is None:
            raise no_routes(job, period)
        routes += found
        supply.close()
    if strictly and output is not None and (short := exceeds(supply.made, output)).any():
        period, product = np.argwhere(short.T)[0].tolist()
        name = scenario.products.ids[product]
        raise failure(job, f"a level output of {name} within capacity runs short in period {period + 1}.")
    if job.offer(supply.plan(routes_as_pinned(scenario, routes, supply.loads))) is None:
        raise failure(job, f"it breaks a rule. {job.rejected[-1]}")


def _deliver(job: Job, supply: Replenishment, effort: Effort) -> Sequence[Route] | None:
    """Orders the period's goods and routes them. If they do not fit, what is optional gives way."""
    scenario, period = job.scenario, supply.period
    rates, soft = driving_rates(scenario, {"cost": 1.0}), scenario.settings.time_windows == "soft"
    skippable = supply.firm.sum(axis=1) <= NOTHING
    tries = [(1.0, True, False)] + [(1.0, False, False)] * soft
    tries += [(fill, False, True) for fill in _FILLS if supply.optional.any()]
    for fill, punctual, may_skip in tries:
        supply.order(fill=fill)
        # Finding any routes may take longer than this period's share. Improving them may not.
        search = job.effort().share(1 / (scenario.n_periods - period))
        routes = route_period(
            *(scenario, period, supply.loads, rates),
            iterations=_ROUTING_ITERATIONS,
            seed=job.options.seed,
            punctual=punctual,
            skippable=skippable if may_skip else None,
            over=lambda: not search.seconds,  # noqa: B023
            enough=lambda: not effort.seconds,
        )
        if routes is not None:
            visited = np.isin(np.arange(scenario.n_sites), [stop for route in routes for stop in route.stops])
            supply.skip(~visited)
            return routes
        if job.over:
            break
    return None
