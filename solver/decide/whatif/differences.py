"""What differs between two plans for one scenario."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solver.decide.week.timetable import standing_week
from solver.inputs.tables.cells import listed
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.measures import MEASURES
from solver.plans.plan import Plan
from solver.plans.wording import amount, change_text, counted, differs, listing, percent
from solver.scenario.scenario import Scenario

Decision = tuple[int | None, str, str, str]
Counts = dict[str, list[float]]  # by noun, for each plan


@dataclass(frozen=True, eq=False)
class Differences:
    measures: pd.DataFrame  # by measure: first, second, change
    costs: pd.DataFrame  # by item: first, second, change
    decisions: pd.DataFrame  # only those that differ: period, decision, first, second
    summary: list[str]


def plan_differences(scenario: Scenario, first: Plan, second: Plan, *, as_weeks: bool = False) -> Differences:
    """Changes are from the first plan to the second, in the measures that both have.

    With `as_weeks`, both must be standing weeks, and the costs and the summary are an average week's.
    """
    one, other = evaluate(scenario, first), evaluate(scenario, second)
    decisions = pd.DataFrame(
        [row for row in _decisions(scenario, one, other) if row[2] != row[3]],
        columns=["period", "decision", "first", "second"],
    ).astype({"period": "Int64"})
    paid = [standing_week(plan)[1].costs if as_weeks else plan.costs for plan in (one, other)]
    costs = _side_by_side(paid[0], paid[1], "item")
    counts = (_weekly_counts if as_weeks else _counts)(one, other)
    summary = list(_summary(scenario, counts, costs)) or [
        "The plans differ only in details." if len(decisions) else "The plans make the same decisions."
    ]
    measures = _side_by_side(one.measures, other.measures, "measure")
    shared = measures.index.isin(one.measures.keys() & other.measures.keys())
    return Differences(measures[shared], costs, decisions, summary)


def savings(
    scenario: Scenario, today: Mapping[str, float], plan: Mapping[str, float], objectives: Sequence[str]
) -> str:
    """A plan against today's, from their measures: "2,100 CNY less cost (4.7%) and 0.5 days fresher." """
    phrases = []
    for name in objectives:
        if differs(today[name], plan[name]):
            in_money = MEASURES[name].unit == "{currency}" and today[name]
            relative = f" ({percent(abs(plan[name] / today[name] - 1))})" if in_money else ""
            phrases.append(change_text(name, today[name], plan[name], scenario.settings) + relative)
    return f"{listing(phrases)}." if phrases else "No difference on the objectives."


def _side_by_side(first: Mapping[str, float], second: Mapping[str, float], name: str) -> pd.DataFrame:
    keys = list({**first, **second})
    sides = {"first": first, "second": second}
    columns = {side: [figures.get(key, 0.0) for key in keys] for side, figures in sides.items()}
    table = pd.DataFrame(columns, pd.Index(keys, name=name), dtype=float)
    return table.assign(change=table["second"] - table["first"])


def _weekly_counts(one: Evaluation, other: Evaluation) -> Counts:
    weeks = [standing_week(plan)[0] for plan in (one, other)]
    return {
        "weekly production run": [float(np.isfinite(week.runs).sum()) for week in weeks],
        "weekly trip": [len(week.rounds) for week in weeks],
        "weekly visit": [week.visits.sum() for week in weeks],
    }


def _counts(one: Evaluation, other: Evaluation) -> Counts:
    return {
        "production run": [float(np.sum(plan.goods.made > NOTHING)) for plan in (one, other)],
        "trip": [plan.measures["trips"] for plan in (one, other)],
        "shop visit": [int(np.sum(plan.legs.site >= len(plan.goods.made))) for plan in (one, other)],
        "new crate": [plan.crates.bought.sum() if plan.crates else 0 for plan in (one, other)],
    }


def _summary(scenario: Scenario, counts: Counts, costs: pd.DataFrame) -> Iterator[str]:
    for noun, (first, second) in counts.items():
        if differs(first, second):
            yield f"{counted(second, noun)} instead of {first:,.0f}."
    for item in costs["change"].abs().nlargest(2).index:
        first, second, change = costs.loc[item].tolist()
        if differs(first, second):
            money = amount(abs(change), scenario.settings.currency)
            yield f"{item}: {money} {'more' if change > 0 else 'less'}."


def _decisions(scenario: Scenario, one: Evaluation, other: Evaluation) -> Iterator[Decision]:
    for choices in scenario.equipment:
        picks = [plan.plan.equipment.get(choices.use) for plan in (one, other)]
        first, second = ("none" if pick is None else choices.ids[pick] for pick in picks)
        yield None, f"{choices.use.capitalize()} equipment", first, second
    for period in range(scenario.n_periods):
        firsts, seconds = _figures(scenario, one, period), _figures(scenario, other, period)
        yield from ((period + 1, name, firsts[name], seconds[name]) for name in firsts)
        visits = [
            set(plan.legs.site[plan.legs.period == period].tolist()) - {*range(scenario.n_plants)}
            for plan in (one, other)
        ]
        first, second = (_names(scenario, own - others) for own, others in (visits, visits[::-1]))
        yield period + 1, "Visited by this plan only", first, second


def _figures(scenario: Scenario, plan: Evaluation, period: int) -> dict[str, str]:
    unit, legs, now = scenario.settings.unit, plan.legs, plan.legs.period == period
    figures = {
        "Made" if scenario.n_products == 1 else f"Made: {product}": amount(made, unit)
        for product, made in zip(scenario.products.ids, plan.goods.produced[:, period], strict=True)
    }
    trunks, transfers = plan.plan.trunks, plan.plan.transfers
    return figures | {
        "Trips": str(np.sum(legs.site[now] < scenario.n_plants)),
        "Driven": amount(legs.km[now].sum(), "km") if np.isfinite(plan.measures["distance"]) else "",
        "Delivered": amount(legs.delivered[now].sum(), unit),
        "Sent by trunk": amount(trunks["quantity"][trunks["period"] == period].sum(), unit),
        "Sent by carrier": amount(transfers["quantity"][transfers["period"] == period].sum(), unit),
        "Outsourced": amount(plan.shortages.outsourced[..., period].sum(), unit),
        "Not served on time": amount(plan.shortages.not_on_time[..., period].sum(), unit),
        "Crates bought": amount(plan.crates.bought[period].sum(), "crate") if plan.crates else "",
        "Crates collected": amount(legs.collected[now].sum(), "crate"),
    }


def _names(scenario: Scenario, sites: set[int]) -> str:
    return listed([scenario.sites.names[site] for site in sorted(sites)]) or "–"
