"""Feeds the search under uncertain demand with routes: those for the mean demand, then those for a buffer."""

import math
import time
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from solver.methods.job.job import Infeasible, Job, NoPlan
from solver.methods.job.stages import Stage, plain_objectives
from solver.methods.search.parameters import Parameters
from solver.methods.search.pool import Pool
from solver.methods.search.run import Search, compile_once
from solver.methods.search.uncertain_demand.derived import with_buffer
from solver.methods.search.uncertain_demand.moves import UncertainDemand
from solver.plans.front.front import Solution
from solver.plans.plan import Plan

_PLAIN_SHARE = 0.12  # of the time, for the routes of the first front. It grows fourfold while there are none
_BUFFERED_SHARE = (0.25, 0.7)  # of the time then left, the least and most for routes with room for a buffer
_BUFFER = 0.8  # in spreads. It is twice that for the end with the highest availability
_ROUTE_SETS = 6


def run(job: Job, solve: Callable[[Job], None]) -> None:
    """`solve` is a method for known demand."""
    routed = job.scenario.settings.transport == "routes"
    compile_once(job, Parameters().kernels(job.scenario) if routed else ("stock",))
    sizing, step_seconds = UncertainDemand(Pool(job), solve), 0.0
    search = Search(sizing.pool, sizing.moves, end_share=0.1, stalled_steps=60)
    ends = sizing.range.ends[:1] if job.wants_one_plan else sizing.range.ends
    if not len(job.archive.everything):
        sizing.queue(_plain_plans(sizing)[:1], sizing.range.ladder(ends, 4))
        started = time.monotonic()
        search.run(len(sizing.queued))
        step_seconds = (time.monotonic() - started) / max(job.rounds, 1)
    if not job.between:
        # Where steps are slow, filling the front comes before better routes.
        steps = 3 if job.wants_one_plan else 4 * job.options.points
        spare = 1 - steps * step_seconds / max(job.effort().seconds, 1e-9)
        plans = _buffered_plans(sizing, float(np.clip(spare, *_BUFFERED_SHARE)))
        sizing.queue(plans[:1], sizing.range.ladder(ends, 3))
        sizing.queue(plans[1:], [sizing.range.between(ends[0], ends[-1], 0.5)])
        sizing.queue(plans[1:][-1:], ends)
    job.activity = "Sizing the deliveries for uncertain demand."
    further = max(job.options.iterations or math.inf, _ROUTE_SETS) if len(job.archive.everything) else 0
    search.run(len(sizing.queued) + further)


def _objectives(sizing: UncertainDemand) -> tuple[str, ...]:
    """For the routes. Fresher plans have more visits and runs, which is what high availability needs."""
    scenario = sizing.job.scenario
    money = "profit" if sizing.range.with_revenue and scenario.prices.any() else "cost"
    left_to_sizing = ("profit", "cost", "waste", "service")
    others = [name for name in plain_objectives(sizing.job.objectives) if name not in left_to_sizing]
    return (money, *(others or ["age"] * (scenario.n_ages > 1)))[:3]


def _plain_plans(sizing: UncertainDemand) -> list[Plan]:
    """These keep the rules as they are, so there is a front even if no buffer fits."""
    job, share = sizing.job, _PLAIN_SHARE

    def first(solution: Solution) -> None:
        if not len(job.archive.everything):
            job.offer(solution.plan)

    while True:
        stage = Stage(job, job.scenario.certain, _objectives(sizing)[:1], share=share, on_gain=first)
        sizing.solve(stage)
        if len(found := stage.archive.everything) or not stage.over or job.over or share == 1:
            break
        share = min(4 * share, 1.0)
    for solution in found:
        job.offer(solution.plan)
    return [solution.plan for solution in found]


def _buffered_plans(sizing: UncertainDemand, left: float) -> list[Plan]:
    job, ends, plans = sizing.job, sizing.range.ends, []
    job.activity = "Planning visits and runs with room for a buffer."
    shortages = [ends[0].shortage]
    if not job.wants_one_plan and (dearest := max(end.shortage for end in ends)) > shortages[0]:
        shortages.append(0.1 * dearest)
    for index, shortage in enumerate(shortages):
        share, objectives = left / (len(shortages) - index), _objectives(sizing)
        if len(shortages) > 1 and not index and objectives[1:] == ("age",):
            objectives = objectives[:1]
        scenario = with_buffer(job.scenario, _BUFFER * (1 + index), shortage)
        stage = Stage(job, scenario, objectives, share=share, points=_ROUTE_SETS)
        with suppress(Infeasible, NoPlan):
            if not job.over:
                sizing.solve(stage)
        plans += [found.plan for found in stage.archive.front(_ROUTE_SETS)]
        left = (left - share) / (1 - share)
    return plans
