"""Choosing one plan from a front: by weights, within limits, and by what each step costs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES
from solver.plans.wording import change_text, differs, listing, measure_text, percent
from solver.scenario.scenario import Settings

Weights = Sequence[float] | None
Limits = Mapping[str, float] | None
"""For any measures, the worst value that is acceptable."""

GOOD_BELOW, POOR_ABOVE = 0.5, 2.0
"""What a step gives up for what it gains, both as shares of the whole front's range."""


def memberships(front: Front) -> Floats:
    """[plan, objective]: Li 2018's fuzzy membership, from 0 at the front's worst value to 1 at its best."""
    losses = front.losses()
    if not len(losses):
        return losses
    best, worst = losses.min(axis=0), losses.max(axis=0)
    varies = np.array([differs(low, high) for low, high in zip(best, worst, strict=True)])
    return np.where(varies, (worst - losses) / np.where(varies, worst - best, 1.0), 1.0)


def checked_weights(objectives: Sequence[str], weights: Weights) -> Floats:
    """The weights as shares that add up to 1. None gives equal ones."""
    values = np.ones(len(objectives)) if weights is None else np.array(weights, float)
    if values.shape != (len(objectives),):
        remedy = f"Give one for each of {listing(list(objectives))}."
        raise InputError(Problem(f"The number of weights is {values.size}, not {len(objectives)}.", remedy))
    if not (np.isfinite(values).all() and values.min() >= 0 and values.max() > 0):
        raise InputError(Problem("The weights are not usable.", "Give numbers from 0 up, not all of them 0."))
    values /= values.max()
    return values / values.sum()


def within(front: Front, limits: Limits) -> list[int]:
    """The plans that meet every limit. An unknown value meets none."""
    limits = limits or {}
    for name, limit in limits.items():
        if name not in MEASURES:
            raise InputError(Problem(f"'{name}' is not a measure.", f"Choose from {', '.join(MEASURES)}."))
        if math.isnan(limit):
            raise InputError(
                Problem(f"The limit on {name} is not a number.", "Give the worst value to accept.")
            )

    def meets(value: float, name: str) -> bool:
        return MEASURES[name].sign * (value - limits[name]) <= 1e-9 * (1 + abs(value))

    return [
        index
        for index, plan in enumerate(front)
        if all(meets(plan.measures.get(name, math.nan), name) for name in limits)
    ]


def preferred(front: Front, weights: Weights = None, limits: Limits = None) -> int:
    """The plan with the highest weighted membership."""
    return _best(front, -memberships(front) @ checked_weights(front.objectives, weights), limits)


def compromise(front: Front, weights: Weights = None, limits: Limits = None) -> int:
    """Rahimi's compromise: the plan nearest to the ideal point, with each objective scaled from 0 to 1."""
    return _best(front, (1 - memberships(front)) ** 2 @ checked_weights(front.objectives, weights), limits)


def _best(front: Front, losses: Floats, limits: Limits) -> int:
    if not len(front):
        raise InputError(Problem("There are no plans to choose from.", "Solve the scenario first."))
    if not (allowed := within(front, limits)):
        raise InputError(Problem("No plan on this front is within the limits.", "Loosen a limit."))
    lowest = losses[allowed].min()
    tied = [index for index in allowed if losses[index] <= lowest + 1e-12]
    return min(tied, key=lambda index: (front[index].measures["cost"], front[index].measures["age"]))


@dataclass(frozen=True)
class Step:
    """The move from one plan to a neighbour that is worse on the first objective."""

    start: int
    end: int
    sentence: str
    trade: Literal["good", "fair", "poor"]


def steps(front: Front, settings: Settings) -> list[Step]:
    """The step to each plan but the first, from the nearest plan before it."""
    degrees, found = memberships(front), []
    for end in range(1, len(front)):
        start = int(np.argmin(np.linalg.norm(degrees[:end] - degrees[end], axis=1)))
        change = degrees[end] - degrees[start]
        gained, given_up = change[change > 0].sum(), -change[change < 0].sum()
        trade: Literal["good", "fair", "poor"] = (
            "good" if given_up < GOOD_BELOW * gained else "poor" if given_up > POOR_ABOVE * gained else "fair"
        )
        found.append(Step(start, end, trade_sentence(front, start, end, settings), trade))
    return found


def trade_sentence(front: Front, start: int, end: int, settings: Settings) -> str:
    """What moving between two plans gains and costs: "0.5 days fresher costs 2,100 CNY, or 0.7%." """
    gains, prices = [], []
    for name in front.objectives:
        before, after = front[start].measures[name], front[end].measures[name]
        if not differs(before, after):
            continue
        if MEASURES[name].sign * (after - before) < 0:
            gains.append(change_text(name, before, after, settings))
        else:
            prices.append((name, before, after))
    if not prices:
        return (
            f"{listing(gains)}, with nothing given up." if gains else "The plans are equal on the objectives."
        )
    name, before, after = prices[0]
    if gains and len(prices) == 1 and name in ("cost", "profit", "expected_profit", "weekly_profit"):
        of_what = "" if name == "cost" else f" of {MEASURES[name].label.lower()}"
        price = measure_text(name, abs(after - before), settings) + of_what
        relative = f", or {percent(abs(after / before - 1))}" if before else ""
        return f"{listing(gains)} {'costs' if len(gains) == 1 else 'cost'} {price}{relative}."
    losses = listing([change_text(*price, settings) for price in prices])
    return f"{listing(gains)}, but {losses}." if gains else f"{losses}, with nothing gained."
