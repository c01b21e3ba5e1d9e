"""Answers a sweep's question on a model, one objective after another, with any way of optimising."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.exact.questions import Question
from solver.methods.model.goal import Goal, excesses, loss_at, loss_total, objective
from solver.methods.model.matrix import Linear
from solver.methods.model.program import Effort, Program, Verdict
from solver.plans.front.archive import TIES
from solver.plans.measures import MEANS, MONEY

Optimiser = Callable[[Program, Effort, Floats | None], Verdict]
"""Gives a whole solution of the program, perhaps from a known one, and leaves its bounds as they were."""

_TIE_NODES = 100
_RUINOUS = 1e6  # for one unit, as a multiple of all that a plan spends and earns


class Staged(NamedTuple):
    values: Floats | None
    proven: bool
    bounds: Sequence[float] = ()  # on each of the question's stages, among plans no worse on the earlier ones
    earlier: Sequence[Floats] = ()  # the solution after each stage before the last


def keep_choices(program: Program, effort: Effort, start: Floats | None) -> Verdict:
    """An optimiser that changes nothing that is whole. It proves nothing."""
    assert start is not None
    return program.verdict(program.settle(start, effort))


def _closed(outcome: Verdict) -> bool:
    return outcome.objective - outcome.bound <= 1e-6 + 1e-8 * abs(outcome.objective)


def _minimise(
    program: Program, weights: Mapping[str, float], optimise: Optimiser, effort: Effort, start: Floats | None
) -> tuple[Verdict, bool]:
    """The outcome, and whether it is proven. A mean over varying sales follows Dinkelbach's iteration."""
    totals, demand = program.totals, program.model.scenario.demand.sum()
    means = [name for name in weights if name in MEANS and totals["sold"].rates.any()]
    for _ in range(8):
        around = {name: loss_at(totals, name, start) for name in means if start is not None}
        program.objective = objective(totals, Goal(weights, around=around), demand)
        outcome = optimise(program, effort, start)
        if start is not None and outcome.objective > program.objective.at(start) + 1e-9:
            bound = -np.inf if outcome.infeasible else outcome.bound
            outcome = program.verdict(start, bound)
        if outcome.values is None:
            return outcome, outcome.infeasible
        if not means or len(weights) > 1:
            return (outcome._replace(bound=-np.inf), False) if means else (outcome, _closed(outcome))
        loss = loss_at(totals, means[0], outcome.values)
        if around and loss >= around[means[0]] - 1e-9:
            assert start is not None
            loss = around[means[0]]
            return Verdict(start, loss, loss if _closed(outcome) else -np.inf), _closed(outcome)
        start = outcome.values
    return outcome._replace(bound=-np.inf), False


def _hold(program: Program, weights: Mapping[str, float], values: Floats) -> None:
    """Keeps a stage's result through the later ones."""
    if len(weights) == 1:
        (name,) = weights
        loss = loss_at(program.totals, name, values)
        for row in excesses(program.totals, name, loss + 1e-12 * abs(loss)):
            # What is unused and vastly dearer than the rest would turn the solver's noise into money.
            spent = np.abs(row.rates) @ values
            ruinous = (values == 0) & (row.rates > _RUINOUS * spent) & (spent > 0)
            program.upper[ruinous] = 0
            program.require(Linear(row.rates * ~ruinous, row.constant))
    else:
        rates = program.objective.rates
        program.require(Linear(rates, -float(rates @ values)))


def _is_nil(program: Program, weights: Mapping[str, float], values: Floats) -> bool:
    """Whether the stage is about lost sales or waste, of which there are none already."""
    return all(name in ("lost", "waste") and program.totals[name].at(values) <= 1e-9 for name in weights)


def solve_stages(
    program: Program,
    question: Question,
    effort: Effort,
    optimise: Optimiser,
    *,
    start: Floats | None = None,
    thorough: bool = True,
) -> Staged:
    """Solves the question's stages, then breaks ties as the archive does.

    Unless `thorough`, the stages after one about money keep its whole choices, which is much faster.
    """
    program.aim(Goal({}, question.limits, floor=question.floor).with_floor())
    ties = [{name: 1.0} for name in TIES if {name: 1.0} not in question.stages]
    values, proven, priced = start, True, False
    bounds, solutions = [-np.inf] * (len(question.stages) + len(ties)), []
    stages = [*question.stages, *ties]
    for number, weights in enumerate(stages):
        if number and not any(loss_total(program.totals, name).rates.any() for name in weights):
            bounds[number] = np.nan  # nothing changes it
            continue
        if values is not None and _is_nil(program, weights, values):
            _hold(program, weights, values)
            bounds[number] = 0.0
            continue
        is_tie = number >= len(question.stages)
        money = any(name in MONEY for name in weights)
        part = effort.share(0.9 if money else 0.5)
        if is_tie and priced:
            part = replace(effort.share(0.3, most=1.0), nodes=_TIE_NODES)
        how = optimise if not priced or (thorough and proven) else keep_choices
        outcome, closed = _minimise(program, weights, how, part, values)
        if outcome.values is None:
            return Staged(None, closed)
        values, priced = outcome.values, priced or money
        proven &= closed or is_tie
        bounds[number] = outcome.bound
        solutions.append(values)
        _hold(program, weights, values)
    return Staged(values, proven, bounds[: len(question.stages)], solutions[:-1])
