"""Estimates levels, events, factors and the demand behind sold-out days, each with the others taken out."""

from dataclasses import dataclass

import numpy as np

from solver.forecast import parameters
from solver.forecast.causes import NEAR_CLOSURE, Causes, Event
from solver.forecast.events import EventEffect, around_closures, around_holidays
from solver.forecast.factors import FactorEffect
from solver.forecast.sales import TINY, Amounts, around, by_week
from solver.forecast.sold_out import SoldOutDays
from solver.inputs.schema.types import Bools


@dataclass(frozen=True, eq=False)
class Effects:
    demand: Amounts  # the sales, with an estimate in place of those that sold out
    total: Amounts  # what was learnt of all causes together, over past and coming days
    coming: dict[str, Amounts]  # each cause's factor on the coming days, with the planner's uplifts
    events: dict[str, EventEffect]
    factors: dict[str, FactorEffect]


def estimate_effects(quantity: Amounts, known: Bools, sold_out: SoldOutDays, causes: Causes) -> Effects:
    days, shape = len(known), (len(causes.closed), *known.shape[1:])
    holiday = causes.events.get(causes.holiday)
    # Where two kinds share their days, the first takes the effect.
    named: dict[str, Event] = {}
    if holiday:
        named = {causes.holiday: holiday, **around_holidays(holiday, np.asarray(causes.closed.all(2)))}
    events = {name: EventEffect(event, shape, days) for name, event in (named | dict(causes.events)).items()}
    closures = [EventEffect(event, shape, days) for event in around_closures(causes.closed)]
    factors = {name: FactorEffect(name, values, days) for name, values in causes.factors.items()}
    demand, total = quantity * known, np.ones(shape, np.float32)
    kinds = [kind for kind in (*events.values(), *closures) if len(kind.past)]
    varied = [factor for factor in factors.values() if factor.varied]

    rounds = parameters.PASSES * (2 if len(sold_out.at) else bool(kinds or varied))
    for left in reversed(range(rounds)):
        usual, profile = _without_causes(demand, total[:days] * known)
        usual *= known
        if left < parameters.PASSES or left == rounds - 1:
            for factor in varied:
                total /= factor.effect()
                factor.learn(demand, usual * total[:days])
                total *= factor.effect()
            if varied and kinds:
                usual = _without_causes(demand, total[:days] * known)[0] * known
            flat = total.ravel()
            for kind in kinds:
                flat[kind.at] /= kind.factor
                kind.learn(demand.ravel()[kind.past], usual.ravel()[kind.past] * flat[kind.past], profile)
                flat[kind.at] *= kind.factor
        if len(sold_out.at):
            sold_out.fill(demand, usual * total[:days])

    coming: dict[str, Amounts] = {}
    for name, kind in (*events.items(), *((NEAR_CLOSURE, kind) for kind in closures)):
        if len(cells := kind.at[len(kind.past) :] - known.size):
            coming.setdefault(name, np.ones_like(total[days:])).ravel()[cells] *= kind.with_uplift()
    for name, factor in factors.items():
        if factor.varied:
            coming[name] = coming.get(name, 1) * factor.effect()[days:]
    return Effects(demand, total, coming, events, factors)


def _without_causes(demand: Amounts, exposure: Amounts) -> tuple[Amounts, Amounts]:
    """What each day would have sold, and the weekly pattern in that."""
    sold, by_weekday = np.maximum(around(demand, parameters.WINDOW), 0), by_week(demand).sum(0)
    profile = by_weekday / (by_week(exposure).sum(0) + TINY)
    for _ in range(2):
        exposed = around((by_week(exposure) * profile).reshape(demand.shape), parameters.WINDOW)
        level = sold / np.maximum(exposed, TINY)
        profile = by_weekday / (by_week(level * exposure).sum(0) + TINY)
    return (by_week(level) * profile).reshape(demand.shape), profile
