"""A printable sheet for each driver and period."""

from solver.decide.handover.cargo import Cargoes
from solver.decide.handover.printing import chosen_periods, render
from solver.decide.handover.trips import vehicle_days
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def driver_sheets(scenario: Scenario, plan: Plan, period: int | None = None) -> str:
    """An HTML document with a sheet for each vehicle's shift. `period` counts from 0, and None takes all."""
    periods, evaluation = chosen_periods(scenario, period), evaluate(scenario, plan)
    days = list(vehicle_days(scenario, evaluation, Cargoes(scenario, evaluation.plan), periods))
    has_crates = scenario.crates is not None
    return render(
        "sheets.html", settings=scenario.settings, days=days, has_crates=has_crates, shifts=plan.has_shifts
    )
