"""What a standing week earns, misses and throws away, when it is traded for weeks on end."""

import threading
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, ref

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.day.outcome import Outcome, weighted
from solver.plans.evaluator.day.state import State
from solver.plans.evaluator.ledger import NOTHING, BrokenRule, totals
from solver.plans.evaluator.tally import Transport, share
from solver.plans.evaluator.trips import Legs
from solver.plans.evaluator.week.draws import draw_days
from solver.plans.evaluator.week.outlook import Outlook, usual_outlook
from solver.plans.evaluator.week.rounds import drive_rounds
from solver.plans.evaluator.week.schedule import schedule_of
from solver.plans.evaluator.week.trading import mornings
from solver.plans.week import Week, visit_changes
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.usual_week import WEEK

WARM_UP, MEASURED = 2, 3  # weeks
_SHELF_DRAWS = 12_000
_SEED = (2**40, 24)  # which no search's seed leads to

_drawn: WeakKeyDictionary[Scenario, Floats] = WeakKeyDictionary()
_traded: "WeakKeyDictionary[Week, tuple[object, WeekFigures]]" = WeakKeyDictionary()
_lock = threading.Lock()


class WeekBetweenSites(NamedTuple):
    made: Floats  # [plant, product, weekday]
    runs: Floats  # likewise: the share of weeks in which something is made
    stock: Floats  # [plant, product, weekday, age]
    carried: Floats  # [trunk, product, weekday]
    trips: Floats  # [trunk, weekday]


@dataclass(frozen=True, eq=False)
class WeekFigures:
    """All amounts are those of an average week."""

    measures: dict[str, float]
    costs: dict[str, float]
    revenue: float
    broken: tuple[BrokenRule, ...]
    transport: Transport
    legs: Legs  # their routes are positions among the rounds, and their periods weekdays
    output: Floats  # [product, weekday]
    runs: Floats  # [product, weekday]: the share of weeks in which something is made
    stock: Floats  # [plant or shops, product, weekday, age], at the end of the day and before waste
    # [site, product, weekday]
    loads: Floats
    demand: Floats
    missed: Floats
    waste: Floats
    # [product]
    holding: Floats
    sold_age: Floats  # the sum of the ages at which its units sell
    outputs: Floats  # [product, weekday, week and draw]
    crates: Floats  # [site, delivered or collected, crate, weekday]
    between: WeekBetweenSites | None = None


def week_figures(scenario: Scenario, week: Week, equipment: Mapping[str, int]) -> WeekFigures:
    """Every week of a scenario meets the same draws."""
    outlook, asked = usual_outlook(scenario), (ref(scenario), dict(equipment))
    with _lock:
        if scenario not in _drawn:
            _drawn[scenario] = draw_days(
                outlook, WEEK * (WARM_UP + MEASURED), np.random.default_rng(_SEED), _SHELF_DRAWS
            )
        known = _traded.get(week)
    if known is None or known[0] != asked:
        known = asked, trade_weeks(week, outlook, _drawn[scenario], equipment)
        with _lock:
            _traded[week] = known
    return known[1]


def trade_weeks(week: Week, outlook: Outlook, demand: Floats, equipment: Mapping[str, int]) -> WeekFigures:
    """The shops start empty, and the first weeks do not count."""
    usual, sums, costs = outlook.scenario, _Sums(outlook.scenario), defaultdict[str, float](float)
    weeks, draws, revenue = len(demand) // WEEK - WARM_UP, demand.shape[3], 0.0
    outputs = []
    for day, (outcome, state) in enumerate(mornings(schedule_of(week, outlook), demand, repeats=True)):
        if day in (WARM_UP * WEEK - 1, len(demand) - 1):  # stocking up is no cost of these weeks
            costs["Production"] += _worth(usual, state) * (1 if day < len(demand) - 1 else -1) / weeks
        if day >= WARM_UP * WEEK:
            sums.add(outcome)
            outputs.append(outcome.decisions.output + np.zeros(draws))
            revenue += float(outcome.revenue.mean()) / weeks
            for item, amount in outcome.costs.items():
                costs[item] += float(np.mean(amount)) / weeks
    mean = {name: total / (weeks * draws) for name, total in sums.totals.items()}
    by_weekday = np.reshape(outputs, (weeks, WEEK, -1, draws)).transpose(2, 1, 0, 3)
    mean["outputs"] = by_weekday.reshape(usual.n_products, WEEK, -1)
    moved = mean.setdefault("crates", np.zeros((usual.n_sites, 2, 1, WEEK)))
    crates = (moved[:, 0], moved[:, 1])
    driven = drive_rounds(usual, week.rounds, equipment, mean["loads"], crates, week.crate)
    costs.update(driven.transport.costs)
    profit = revenue - sum(costs.values())
    measures = weekly_measures(usual, week, profit, mean["demand"], mean["missed"], mean["waste"])
    mean["stock"] = mean["stock"].transpose(0, 1, 3, 2)
    mean["holding"], mean["sold_age"] = mean["holding"].sum(axis=1), mean["sold_age"].sum(axis=1)
    paid = {item: amount for item, amount in costs.items() if abs(amount) > NOTHING}
    return WeekFigures(measures, paid, revenue, driven.broken, driven.transport, driven.legs, **mean)


def weekly_measures(
    usual: Scenario, week: Week, profit: float, demand: Floats, missed: Floats, waste: Floats
) -> dict[str, float]:
    measures = {
        "weekly_profit": profit,
        "weekly_waste": float(waste.sum()),
        "weekly_availability": 1.0 - float(share(missed.sum(), demand.sum())),
    }
    if usual.rounds:
        measures["changes"] = float(len(visit_changes(usual.rounds, week.rounds)))
    return measures


def _worth(usual: Scenario, state: State) -> float:
    unit_cost = usual.production.unit_cost.mean(axis=1)
    return float(weighted(unit_cost[state.stock.product], state.stock.quantity).mean())


class _Sums:
    """Over draws and weeks. The last axis of each is the weekday."""

    def __init__(self, usual: Scenario) -> None:
        self.usual = usual
        self.totals: dict[str, Any] = {}

    def add(self, day: Outcome) -> None:
        usual, lots, draws = self.usual, day.lots, day.demand.shape[2]
        left, age = np.einsum("ij->i", lots.quantity), np.minimum(lots.age, usual.n_ages - 1)
        products = (usual.n_products,)
        amounts = {
            "output": day.decisions.output.sum(axis=1),
            "runs": (day.decisions.output > NOTHING).sum(axis=1),
            "stock": totals((2, *products, usual.n_ages), (lots.site != PLANT, lots.product, age), left),
            "loads": np.einsum("ijk->ij", day.received),
            "demand": np.einsum("ijk->ij", day.demand),
            "missed": np.einsum("ijk->ij", day.missed),
            "waste": np.einsum("ijk->ij", day.waste),
            "holding": totals(
                products, (lots.product,), left * usual.holding.cost[lots.site, lots.product, age]
            ),
            "sold_age": totals(products, (lots.product,), np.einsum("ij->i", day.sales) * lots.age),
        }
        if moves := day.decisions.crates:
            amounts["crates"] = (
                np.stack([moves.delivered.mean(axis=2), moves.collected.mean(axis=2)], axis=1) * draws
            )
        for name, amount in amounts.items():
            self.totals.setdefault(name, np.zeros((*amount.shape, WEEK)))[..., day.period] += amount
