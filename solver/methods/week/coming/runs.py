"""Adds or drops a run in the coming days, where trading them shows that it pays."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.week.coming.bending import Bending
from solver.methods.week.costs.covers import Covers
from solver.plans.evaluator.ledger import NOTHING, SLACK, pick, totals
from solver.plans.evaluator.week.draws import draw_days
from solver.plans.evaluator.week.outlook import running_sums
from solver.plans.evaluator.week.schedule import Schedule, days_to_next
from solver.plans.evaluator.week.trading import mornings, short_of_pins, shortfalls
from solver.scenario.scenario import PLANT
from solver.scenario.usual_week import WEEK

_SHELF_DRAWS = 3000
_MOST_TRIALS = 10
_SMALL_RUN = 0.3  # of its usual size
_FELT_FOR = 3  # days after the next run, in which shops may still be short because an earlier one was


class _RunsTrial(NamedTuple):
    loss: Floats  # [product]
    # [product, day]
    missed: Floats  # its cost
    output: Floats
    ran_out: Bools  # whether the plant tends to end the day with nothing, or its goods do not last
    refused: Bools  # whether a firm order or a pinned load is short


def bent_runs(schedule: Schedule, bending: Bending, settled: Bools, *, anywhere: bool) -> Schedule:
    """Only runs that are unusually small or lacking are tried, or any with `anywhere`, and none of a
    `settled` product.

    Products hardly affect each other, so each trial changes one run of every product that has one to try.
    """
    covers, scenario = bending.covers, schedule.outlook.scenario
    if settled.all():
        return schedule
    demand, tried = _draws(covers), np.repeat(settled[:, None], scenario.n_periods, axis=1)
    now = _trade(schedule, covers, demand)
    spare = np.nan_to_num(np.fmax.reduce(bending.standing.runs, axis=1))
    for _ in range(_MOST_TRIALS + scenario.n_periods // 2):
        untried = (
            _lacking(schedule, bending, now, anywhere) | _needless(schedule, bending, now, anywhere)
        ) & ~tried
        if not (which := np.flatnonzero(untried.any(axis=1))).size:
            break
        day, runs = untried[which].argmax(axis=1), schedule.runs.copy()
        tried[which, day], runs[which, day] = True, np.where(np.isnan(runs[which, day]), spare[which], np.nan)
        other = _trade(replace(schedule, runs=runs), covers, demand)
        better = untried.any(axis=1) & (other.loss < now.loss - bending.price - NOTHING)
        schedule = replace(schedule, runs=np.where(better[:, None], runs, schedule.runs))
        now = _RunsTrial(*(np.where(better, new.T, old.T).T for new, old in zip(other, now, strict=True)))
    return schedule


def _draws(covers: Covers) -> Floats:
    """For a week beyond the horizon. Where some demand has to be met, the first draw is that demand."""
    outlook, scenario = covers.outlook, covers.outlook.scenario
    demand = draw_days(outlook, scenario.n_periods + WEEK, np.random.default_rng(0), _SHELF_DRAWS)
    if not covers.rigid and outlook.firm is None:
        return demand
    first = outlook.planned[..., : len(demand)].transpose(2, 0, 1)[..., None]
    return np.concatenate([first, demand], axis=3) if scenario.has_spread else first


def _lacking(schedule: Schedule, bending: Bending, now: _RunsTrial, anywhere: bool) -> Bools:
    """[product, period]: where the plant has nothing fresh to send, and more than a run's cost is then
    missed.
    """
    outlook, scenario, days = schedule.outlook, schedule.outlook.scenario, now.missed.shape[1]
    periods, running = np.s_[:, : scenario.n_periods], ~np.isnan(schedule.runs)
    usual = (bending.figures.missed * bending.usual.missed_price).sum(axis=0)[:, outlook.weekdays[:days]]
    unusual = running_sums(now.missed - usual * (not anywhere))
    until = np.minimum(np.arange(outlook.n_days) + days_to_next(running) + _FELT_FOR, days)[periods]
    at_stake = np.take_along_axis(unusual, until, axis=1) - unusual[periods]
    stale = (schedule.ages > bending.standing.ages)[periods]
    short = (now.ran_out[periods] | stale) & (
        schedule.visits[periods].any(axis=0) | (scenario.sites.safety_stock[PLANT] > 0)
    )
    short &= at_stake > bending.covers.prices.money * scenario.production.setup_cost + bending.price
    short |= now.refused[periods]
    short[:, :-1] |= now.refused[periods][:, 1:]  # its goods may have to leave earlier
    possible = (~running & (outlook.capacity > 0))[periods]
    short[:, :-1] |= (short & ~possible)[:, 1:]  # or else the day before
    return np.asarray(short & possible)


def _needless(schedule: Schedule, bending: Bending, now: _RunsTrial, anywhere: bool) -> Bools:
    """[product, period]: the runs that are small, or that follow one which was added."""
    outlook, rules = schedule.outlook, schedule.outlook.scenario.production
    horizon, output = outlook.scenario.n_periods, now.output[:, : outlook.scenario.n_periods]
    doubtful = anywhere | (output < _SMALL_RUN * bending.figures.output[:, outlook.weekdays[:horizon]])
    doubtful[:, 1:] |= (schedule.ages < bending.standing.ages)[:, : horizon - 1]
    pays = bending.covers.prices.money * rules.setup_cost > bending.price
    return np.asarray(doubtful & pays & (output > 0) & (rules.minimum == 0))


def _trade(schedule: Schedule, covers: Covers, demand: Floats) -> _RunsTrial:
    scenario, money = schedule.outlook.scenario, covers.prices.money
    loss, days = np.zeros(scenario.n_products), []
    gaps, keeps = days_to_next(schedule.visits) * schedule.visits, scenario.sites.safety_stock.any()
    for index, (day, state) in enumerate(mornings(schedule, demand)):
        lots, output = day.lots, day.decisions.output
        missed = (day.missed.mean(axis=2) * covers.missed_price[..., day.period]).sum(axis=0)
        if index < scenario.n_periods:
            missed += covers.forbidden * shortfalls(day, state, covers.strict).sum(axis=0)
        rates = pick(
            scenario.holding.cost, lots.site, lots.product, np.minimum(lots.age, scenario.n_ages - 1)
        )
        paid = totals(loss.shape, (lots.product,), rates * lots.quantity.mean(axis=1))
        paid += scenario.production.setup_cost[:, day.period] * (output > NOTHING).mean(axis=1)
        loss += missed + day.waste.mean(axis=2).sum(axis=0) * covers.waste_price + money * paid
        left = day.left[PLANT] - scenario.sites.safety_stock[PLANT] - scenario.products.case_size[:, None]
        ran_out = (left <= 0.05 * day.received.sum(axis=0) + NOTHING).mean(axis=1) >= 0.5
        too_old = (
            scenario.products.shelf_life - schedule.ages[:, index] < max(gaps[:, index].max(), 1) + keeps
        )
        refused = (scenario.firm[..., day.period] > (day.sold + day.outsourced)[..., 0] + SLACK).any(axis=0)
        refused |= short_of_pins(day).any(axis=0) & (index < scenario.n_periods)
        days.append((missed, output.mean(axis=1), ran_out | too_old, refused))
    return _RunsTrial(loss, *(np.stack(parts, axis=1) for parts in zip(*days, strict=True)))
