"""The decision as one HTML file that needs nothing else to open."""

import math
from typing import Any

import numpy as np

from solver.decide.handover.printing import period_title, render
from solver.decide.handover.route_maps import route_maps
from solver.decide.totals import side_effects, week_totals
from solver.decide.week.changes import changes_by_shop
from solver.decide.week.timetable import in_name_order, standing_week
from solver.inputs.schema.types import Floats
from solver.inputs.tables.weekdays import SHORT
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import figure
from solver.plans.front.choose import steps, trade_sentence
from solver.plans.front.front import Front
from solver.plans.losers import who_loses
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly
from solver.plans.wording import PLURALS, measure_text
from solver.scenario.scenario import Scenario


class ChartScale:
    """A scale with round ticks, which places values from 0 to 1."""

    def __init__(self, title: str, values: Floats) -> None:
        low, high = float(values.min()), float(values.max())
        if high - low <= 1e-7 * (1 + abs(high)):
            low, high = low - 0.1 * abs(low), high + (0.1 * abs(high) or 1.0)
        power = 10 ** math.floor(math.log10((high - low) / 4))
        step = next(power * size for size in (1, 2, 5, 10) if power * size * 5 >= high - low)
        marks = [step * count for count in range(math.floor(low / step), math.ceil(high / step) + 1)]
        self.title, self.low, self.high = title, marks[0], marks[-1]
        self.ticks = [(self.place(mark), figure(mark)) for mark in marks]

    def place(self, value: float) -> float:
        return round(float(value - self.low) / (self.high - self.low), 4)


def decision_report(scenario: Scenario, front: Front, index: int, origin: str = "") -> str:
    """The plan at `index`: its figures, how it compares with the other plans, and what it does."""
    found, settings = evaluate(scenario, front[index].plan), scenario.settings
    week = found.week if is_weekly(front.objectives) else None
    others = ("weekly_waste", "weekly_availability") if week else ("cost", "trips", "distance", "waste")
    names = dict.fromkeys((*front.objectives, *others))
    shown = [name for name in names if math.isfinite(found.measures[name])]
    figures = {MEASURES[name].label: measure_text(name, found.measures[name], settings) for name in shown}
    figures |= week_totals(found, settings) if week else side_effects(found, settings)
    paid = week or found
    return render(
        "report.html",
        scenario=scenario,
        settings=settings,
        number=index + 1,
        origin=origin,
        losers=who_loses(scenario, found, as_week=week is not None),
        found=found,
        gap=front[index].gap,
        figures=figures,
        objectives=[MEASURES[name].label for name in front.objectives],
        scatters=[_scatter(scenario, front, name) for name in front.objectives[1:] if len(front) > 1],
        alternatives=_alternatives(scenario, front, index),
        week=_week(scenario, found) if week else None,
        revenue=paid.revenue,
        costs=sorted(paid.costs.items(), key=lambda item: -item[1]),
        periods=_periods(scenario, found),
        units=ChartScale(
            PLURALS.get(settings.unit, settings.unit),
            np.concatenate([[0], found.goods.produced.sum(0), scenario.demand.sum((0, 1))]),
        ),
        maps=route_maps(scenario, found.plan),
        columns=[MEASURES[name].label for name in shown],
        plans=[[measure_text(name, plan.measures[name], settings) for name in shown] for plan in front],
    )


def _week(scenario: Scenario, found: Evaluation) -> dict[str, Any]:
    """Rows of a name and a figure for each weekday, which is 0 for nothing."""
    week, figures = standing_week(found)
    stops = {name: [0] * len(SHORT) for name in in_name_order(one.name for one in week.rounds)}
    for one in week.rounds:
        stops[one.name][one.weekday] = len(one.stops)
    made = dict(zip(scenario.products.ids, figures.output.round().tolist(), strict=True))
    units = PLURALS.get(scenario.settings.unit, scenario.settings.unit)
    changes = changes_by_shop(scenario, scenario.rounds, week.rounds) if scenario.rounds else None
    return {
        "days": SHORT,
        "tables": {"Stops of each round": stops, f"Made on average ({units})": made},
        "changes": None if changes is None else changes.to_dict("records"),
    }


def _scatter(scenario: Scenario, front: Front, across: str) -> dict[str, Any]:
    axes, places = [], []
    for name in (across, front.objectives[0]):
        unit = MEASURES[name].unit_in(scenario.settings)
        values = np.array([plan.measures[name] for plan in front]) * (100 if unit == "%" else 1)
        axes.append(
            ChartScale(MEASURES[name].label + (f" ({PLURALS.get(unit, unit)})" if unit else ""), values)
        )
        places.append(map(axes[-1].place, values))
    return {"across": axes[0], "up": axes[1], "points": list(zip(*places, strict=True))}


def _alternatives(scenario: Scenario, front: Front, index: int) -> list[tuple[str, str]]:
    """What moving to a neighbour, or to the best plan on an objective, would gain and cost."""
    near = [step for step in steps(front, scenario.settings) if index in (step.start, step.end)][:2]
    others = {step.start + step.end - index: "a neighbour" for step in near}
    for name, best in zip(front.objectives, front.losses().argmin(axis=0).tolist(), strict=True):
        others[best] = f"the best on {MEASURES[name].label.lower()}"
    return [
        (f"Plan {other + 1}, {role}", trade_sentence(front, index, other, scenario.settings))
        for other, role in sorted(others.items())
        if other != index
    ]


def _periods(scenario: Scenario, found: Evaluation) -> list[dict[str, Any]]:
    legs, goods = found.legs, found.goods
    return [
        {
            "title": period_title(scenario, period),
            "demand": scenario.demand[..., period].sum(),
            "made": goods.produced[:, period].sum(),
            "delivered": goods.received[..., period].sum(),
            "left": goods.left[..., period].sum(),
            "waste": goods.waste[..., period].sum(),
            "trips": np.sum((legs.period == period) & (legs.site < scenario.n_plants)),
            "bought": found.crates.bought[period].sum() if found.crates else 0,
        }
        for period in range(scenario.n_periods)
    ]
