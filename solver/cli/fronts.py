"""Picking a plan from a front, and printing both."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from solver.cli.arguments import number, numbers, pairs
from solver.cli.output import print_table, say, warn
from solver.decide.replanning.changes import route_changes
from solver.decide.totals import side_effects, week_totals
from solver.decide.week.changes import changes_by_shop
from solver.decide.week.timetable import in_name_order
from solver.inputs.tables.weekdays import SHORT
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front import choose
from solver.plans.front.front import Front
from solver.plans.losers import who_loses
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly
from solver.plans.plan import Plan
from solver.plans.wording import counted, measure_text
from solver.scenario.scenario import Scenario, Settings

MOST_CHANGES = 20


@dataclass(frozen=True)
class Preference:
    weights: list[float] | None
    limits: dict[str, float]
    compromise: bool

    @classmethod
    def read(
        cls, objectives: tuple[str, ...], weights: str, limits: list[str] | None, compromise: bool
    ) -> "Preference":
        """Checked at once, so that a slip does not come to light only after a long solve."""
        worst = {name: number("--limit", text) for name, text in pairs("--limit", limits).items()}
        preference = cls(numbers("--weights", weights) or None, worst, compromise)
        choose.checked_weights(objectives, preference.weights)
        choose.within(Front(objectives), worst)
        return preference

    def is_met_by(self, front: Front) -> bool:
        return bool(choose.within(front, self.limits))

    def pick(self, front: Front) -> int:
        """Where no plan is within the limits, they are set aside."""
        rule = choose.compromise if self.compromise else choose.preferred
        return rule(front, self.weights, self.limits if self.is_met_by(front) else None)


def shown_measures(asked: Sequence[str]) -> list[str]:
    others = ("weekly_profit", "weekly_availability", "weekly_waste")
    return list(dict.fromkeys([*asked, *(others if is_weekly(asked) else ("cost", "waste", "trips"))]))


def print_front(front: Front, settings: Settings, preference: Preference, steps: bool) -> None:
    shown = list(dict.fromkeys([*front.objectives, *preference.limits, *shown_measures(front.objectives)]))
    chosen, allowed = preference.pick(front), choose.within(front, preference.limits)
    has_gaps = any(solution.gap is not None for solution in front)
    rows = []
    for index, solution in enumerate(front):
        figures = [measure_text(name, solution.measures.get(name, math.nan), settings) for name in shown]
        gap = "" if solution.gap is None else f"{solution.gap:.2%}"
        mark = "outside the limits" if index not in allowed else "preferred" if index == chosen else ""
        rows.append([str(index + 1), *figures, *[gap] * has_gaps, mark])
    header = ["Plan", *(MEASURES[name].label for name in shown), *["Gap"] * has_gaps, ""]
    print_table(header, rows, left=[len(header) - 1])
    if steps:
        for step in choose.steps(front, settings):
            trade = "" if step.trade == "fair" else f" A {step.trade} trade."
            say(f"Plan {step.start + 1} to {step.end + 1}: {step.sentence}{trade}")
    if not allowed:
        warn("No plan on this front is within the limits. Loosen one, or make it an objective.", "yellow")


def print_route_changes(scenario: Scenario, old: Plan, locked: int, front: Front, kept: Front) -> None:
    """What each plan of a replan changes, beside the figures of `kept`, which changes no route."""
    changes = [route_changes(old, solution.plan, locked) for solution in front]
    rows = [
        [str(number), f"{one.kept:,} of {one.routes:,}", f"{one.added:,}", f"{one.dropped:,}"]
        for number, one in enumerate(changes, 1)
    ]
    print_table(["Plan", "Later routes kept", "Visits added", "Visits dropped"], rows, left=())
    for solution in kept:
        figures = [
            f"{MEASURES[name].label.lower()} {measure_text(name, solution.measures[name], scenario.settings)}"
            for name in kept.objectives
        ]
        say(f"With --keep-routes, only the quantities change: {', '.join(figures)}.")


def print_plan(scenario: Scenario, front: Front, index: int) -> None:
    """Its totals and who loses, and of a standing week the rounds and what changes from today's."""
    evaluation, settings = evaluate(scenario, front[index].plan), scenario.settings
    week = evaluation.plan.week if is_weekly(front.objectives) else None
    figures = week_totals(evaluation, settings) if week else side_effects(evaluation, settings)
    say(f"Plan {index + 1}: {', '.join(f'{label.lower()} {text}' for label, text in figures.items())}.")
    for line in who_loses(scenario, evaluation, as_week=week is not None):
        say(line, "yellow")
    if week is None:
        return
    stops = {(one.name, one.weekday): str(len(one.stops)) for one in week.rounds}
    names = in_name_order(one.name for one in week.rounds)
    rows = [[name, *(stops.get((name, day), "") for day in range(len(SHORT)))] for name in names]
    print_table(["Stops", *SHORT], rows)
    if scenario.rounds and len(changes := changes_by_shop(scenario, scenario.rounds, week.rounds)):
        shown = changes[["name", "change"]].head(MOST_CHANGES).to_numpy().tolist()
        print_table(["Shop", "Change from today's rounds"], shown, left=(0, 1))
        if more := len(changes) - len(shown):
            say(f"And {counted(more, 'more shop')}. freshroute hand-over lists them all.")
