"""A standing week on paper: a card for each round, and each shop's days and times."""

from typing import Any

from solver.decide.handover.printing import render
from solver.decide.week.timetable import Drive, calls_by_shop, in_name_order, timetable
from solver.inputs.tables.weekdays import SHORT
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def round_cards(scenario: Scenario, plan: Plan, origin: str = "") -> str:
    """HTML with a page for each round: its stops and times on each weekday. The plan must have a week."""
    drives = timetable(scenario, evaluate(scenario, plan))
    cards = [
        _card(name, [drive for drive in drives if drive.name == name])
        for name in in_name_order(drive.name for drive in drives)
    ]
    return render("round_cards.html", scenario=scenario, origin=origin, cards=cards, weekdays=SHORT)


def shop_days(scenario: Scenario, plan: Plan, origin: str = "") -> str:
    """HTML that lists each shop's delivery days, with the time and the round. The plan must have a week."""
    drives = timetable(scenario, evaluate(scenario, plan))
    return render(
        "shop_days.html",
        scenario=scenario,
        origin=origin,
        shops=calls_by_shop(scenario, drives),
        days=sorted({drive.weekday for drive in drives}),
        timed=any(drive.leaves for drive in drives),
        weekdays=SHORT,
    )


def _card(name: str, drives: list[Drive]) -> dict[str, Any]:
    """Days with the same stops, times and vehicle share a table."""
    alike: dict[tuple[object, ...], list[Drive]] = {}
    for drive in drives:
        stops = tuple((call.site, call.arrival, call.window) for call in drive.calls)
        alike.setdefault((drive.vehicle, drive.leaves, drive.back, drive.breaks, stops), []).append(drive)
    return {"name": name, "days": [drive.weekday for drive in drives], "tables": list(alike.values())}
