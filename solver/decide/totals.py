"""What sums up a plan or a standing week, besides its measures."""

import math

from solver.decide.week.timetable import standing_week
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.wording import amount, number, percent
from solver.scenario.scenario import Settings


def week_totals(evaluation: Evaluation, settings: Settings) -> dict[str, str]:
    """By label, each for an average week."""
    week, figures = standing_week(evaluation)
    totals = {
        "Cost a week": amount(round(sum(figures.costs.values())), settings.currency),
        "Trips a week": number(len(week.rounds)),
        "Visits a week": number(week.visits.sum()),
    }
    if math.isfinite(figures.transport.km):
        totals["Driving a week"] = amount(round(figures.transport.km), "km")
    return totals


def side_effects(evaluation: Evaluation, settings: Settings) -> dict[str, str]:
    """What can make a measure look better than the plan is."""
    unit = settings.unit
    figures = {
        "Demand served": percent(evaluation.served),
        "Closing stock": amount(evaluation.closing_stock, unit),
    }
    optional = {"Outsourced": evaluation.outsourced, "Sent by carrier": evaluation.sent_by_carrier}
    return figures | {label: amount(value, unit) for label, value in optional.items() if value > NOTHING}
