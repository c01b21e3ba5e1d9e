"""Days traded one after another, with the morning rule in the loop."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.day.state import Decisions, State, opening_state
from solver.plans.evaluator.day.trade import trade_day
from solver.plans.evaluator.ledger import excess
from solver.plans.evaluator.week.schedule import Schedule
from solver.plans.evaluator.week.top_up import TopUp
from solver.scenario.usual_week import WEEK


def mornings(
    schedule: Schedule, demand: Floats, *, repeats: bool = False, ends: bool = False
) -> Iterator[tuple[Outcome, State]]:
    """From the scenario's opening stock. `demand` is [day, site, product, draw].

    If the schedule `repeats`, its first week does. If it `ends`, no demand can wait beyond the last day.
    """
    scenario, rule, draws = schedule.outlook.scenario, TopUp(schedule), demand.shape[3]
    state, budget = opening_state(scenario), np.full(draws, scenario.settings.crate_budget)
    for day, wanted in enumerate(demand):
        period, last = (
            int(schedule.outlook.periods[day % WEEK if repeats else day]),
            ends and day == len(demand) - 1,
        )
        decisions = rule.decide(period if repeats else day, state, draws, budget)
        decisions = _with_outsourcing(schedule, period, state, decisions, wanted)
        outcome, state = trade_day(scenario, period, state, decisions, wanted, last=last)
        if outcome.crates:
            budget = budget - outcome.crates.costs["New crates"]
        yield outcome, state


def _with_outsourcing(
    schedule: Schedule, period: int, state: State, decisions: Decisions, demand: Floats
) -> Decisions:
    """Another supplier meets what the shelf cannot, where that is cheaper than losing the sale."""
    scenario = schedule.outlook.scenario
    pays = scenario.production.outsourcing_cost[:, period] < scenario.products.lost_sale_cost
    if not pays.any():
        return decisions
    there = state.stock.by_product(scenario) + decisions.loads.by_product(scenario) - state.backlog
    return replace(decisions, outsourced=np.clip(demand - there, 0.0, demand) * pays[:, None])


def shortfalls(day: Outcome, state: State, strict: Bools) -> Floats:
    """[site, product]: the units by which the first draw misses demand that is `strict` [product], or safety
    stock.
    """
    scenario, lost = day.scenario, day.lost[..., 0] * strict
    if not scenario.sites.safety_stock.any():
        return lost
    return lost + excess(scenario.sites.safety_stock[:, None], state.stock.by_product(scenario)[..., 0])
