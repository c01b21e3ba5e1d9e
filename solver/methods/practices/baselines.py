"""How plants plan without optimising, from the papers' case studies. Each practice gives one plan.

A small business's plan comes from the model, and a larger one's from following the practice's rule.
So does any under rules that keep goods from being made or sent on the day.
"""

from importlib import import_module

from solver.methods.job.job import Job, NoPlan
from solver.methods.practices import by_rule
from solver.scenario.scenario import Scenario

_SMALL = 2_500  # sites x products x periods, for which the model takes seconds
_MOST_MODELLED = 30_000  # the same, times ages and crate types


def is_small(scenario: Scenario) -> bool:
    return scenario.demand.size <= _SMALL


def can_be_modelled(scenario: Scenario) -> bool:
    """Whether the model is worth trying. Direct trips have nothing else."""
    return (
        is_small(scenario)
        or scenario.prices.size <= _MOST_MODELLED
        or scenario.settings.transport == "direct"
    )


def _follow(job: Job, practice: str) -> None:
    scenario, failure = job.scenario, None
    by_hand = not is_small(scenario) or scenario.uses(
        "delivery_days", "case_size", "batch_size", "min_run", "lines", "pins"
    )
    if by_hand and scenario.settings.transport == "routes":
        try:
            getattr(by_rule, practice)(job)
            return
        except NoPlan as reason:
            failure = reason
    if failure and not can_be_modelled(scenario):
        raise failure
    try:
        getattr(import_module("solver.methods.practices.modelled"), practice)(job)
    except NoPlan as reason:
        raise (failure if failure and (job.over or scenario.rules) else reason) from None


def daily(job: Job) -> None:
    """Each period's demand is made and delivered in that period, once the opening stock is used up."""
    _follow(job, "daily")


def level(job: Job) -> None:
    """The plant makes the same in every period, the least that meets demand, and delivers late."""
    _follow(job, "level")


def sequential(job: Job) -> None:
    """Production, as if only the plant stored goods; then deliveries, for least holding; then routes."""
    _follow(job, "sequential")
