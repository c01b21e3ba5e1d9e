"""How each method deals with uncertain demand."""

import math
from dataclasses import replace
from importlib import import_module

from solver.methods.job.job import Job
from solver.methods.job.stages import Stage, plain_objectives
from solver.methods.registry import Method
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Front
from solver.plans.measures import EXPECTED
from solver.scenario.scenario import Scenario

_SECONDS_PER_CELL = 4e-6  # to follow one plan through the draws
_MOST_SET_ASIDE = 0.25


def run_for_expected(job: Job, method: Method) -> None:
    """For objectives of which at least one is an expected measure."""
    run = method.load()
    if method.plans_for_spread and job.scenario.has_spread:
        import_module("solver.methods.search.uncertain_demand.run").run(job, run)
        return
    objectives = plain_objectives(job.objectives)
    stage = Stage(job, job.scenario.certain, objectives, on_gain=lambda found: job.offer(found.plan))
    stage.trims = not method.baseline
    run(stage)
    for solution in stage.archive.front(job.options.points):
        job.offer(solution.plan)


def set_time_aside(job: Job) -> None:
    """For `with_expected`, after a search that had no need of the draws."""
    seconds = job.options.points * job.scenario.demand.size * _SECONDS_PER_CELL
    job.deadline -= min(seconds, _MOST_SET_ASIDE * job.options.time_limit)


def mark_unknown(front: Front) -> Front:
    """While such a search goes on, its plans' expected measures have not been worked out."""
    for solution in front:
        if isinstance(solution.measures, dict):
            solution.measures.update(dict.fromkeys(EXPECTED, math.nan))
    return front


def with_expected(scenario: Scenario, front: Front) -> Front:
    solutions = (replace(found, measures=evaluate(scenario, found.plan).measures) for found in front)
    return Front(front.objectives, tuple(solutions))
