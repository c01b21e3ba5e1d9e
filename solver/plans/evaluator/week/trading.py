"""Days traded one after another, with the morning rule in the loop."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.forecast.result import BEYOND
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
    # With a single draw, sales are as expected, so deciding a run ahead would change nothing.
    started = _Started(rule, repeats) if draws > 1 and rule.leads.any() else None
    for day, wanted in enumerate(demand):
        period = int(schedule.outlook.periods[day % WEEK if repeats else day])
        last = ends and day == len(demand) - 1
        decisions = rule.decide(
            period if repeats else day, state, draws, budget, started.output.get(day) if started else None
        )
        if started:
            started.look_ahead(day, state, decisions, draws)
        decisions = _with_outsourcing(schedule, period, state, decisions, wanted)
        outcome, state = trade_day(scenario, period, state, decisions, wanted, last=last)
        if outcome.crates:
            budget = budget - outcome.crates.costs["New crates"]
        yield outcome, state


class _Started:
    """Runs with a lead time. Each morning trades the days ahead on the forecast, to start what they need."""

    def __init__(self, rule: TopUp, repeats: bool) -> None:
        self.rule, self.repeats = rule, repeats
        self.output: dict[int, Floats] = {}  # [product, draw] by day, with nan where it is still open

    def look_ahead(self, today: int, state: State, decisions: Decisions, draws: int) -> None:
        rule, outlook = self.rule, self.rule.schedule.outlook
        days = np.arange(today, today + 1 + min(rule.leads.max(), BEYOND))
        days = days % WEEK if self.repeats else days[days < outlook.n_days]
        due = (rule.leads[:, days] == np.arange(len(days))) & ~np.isnan(rule.schedule.runs[:, days])
        state = replace(state, crates=None)
        for ahead in range(1, np.flatnonzero(due.any(axis=0)).max(initial=0) + 1):
            before = days[ahead - 1]
            expected = outlook.mean[..., before, None] + np.zeros(draws)
            state = trade_day(outlook.scenario, int(outlook.periods[before]), state, decisions, expected)[1]
            known = self.output.get(today + ahead)
            decisions = rule.decide(int(days[ahead]), state, draws, started=known)
            still = np.nan if known is None else known
            self.output[today + ahead] = np.where(due[:, ahead, None], decisions.output, still)


def _with_outsourcing(
    schedule: Schedule, period: int, state: State, decisions: Decisions, demand: Floats
) -> Decisions:
    """Another supplier meets what the shelf cannot, where that is cheaper than losing the sale."""
    scenario = schedule.outlook.scenario
    pays = scenario.production.outsourcing_cost[:, period] < scenario.products.lost_sale_cost
    if not pays.any():
        return decisions
    there = state.on_hand.by_product(scenario) + decisions.loads.by_product(scenario) - state.backlog
    return replace(decisions, outsourced=np.clip(demand - there, 0.0, demand) * pays[:, None])


def short_of_pins(day: Outcome) -> Floats:
    """[site, product]: what the first draw's loads lack of those that are pinned."""
    if (pinned := day.scenario.pinned_loads) is None:
        return np.zeros(day.demand.shape[:2])
    return excess(
        np.nan_to_num(pinned[..., day.period]), day.decisions.loads.by_product(day.scenario)[..., 0]
    )


def shortfalls(day: Outcome, state: State, strict: Bools) -> Floats:
    """[site, product]: the units by which the first draw misses demand that is `strict` [product], a firm
    order, a pinned load, or safety stock.
    """
    scenario, lost = day.scenario, day.lost[..., 0] * strict
    if scenario.uses("firm_orders"):
        ordered = np.minimum(scenario.firm[..., day.period], day.demand[..., 0])
        lost = np.maximum(lost, excess(ordered, (day.sold + day.outsourced)[..., 0]))
    lost = lost + short_of_pins(day)
    if not scenario.sites.safety_stock.any():
        return lost
    return lost + excess(scenario.sites.safety_stock[:, None], state.stock.by_product(scenario)[..., 0])
