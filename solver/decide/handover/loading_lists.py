"""A printable list for each trip, in the order in which it is loaded."""

from solver.decide.handover.cargo import Cargoes
from solver.decide.handover.printing import chosen_periods, chosen_plants, render
from solver.decide.handover.trips import vehicle_days
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def loading_lists(
    scenario: Scenario, plan: Plan, period: int | None = None, origin: str = "", *, site: str | None = None
) -> str:
    """HTML with a page for each trip, last stop first. `period` counts from 0, and None takes all."""
    periods, evaluation = chosen_periods(scenario, period), evaluate(scenario, plan)
    cargoes, routes = Cargoes(scenario, evaluation.plan), evaluation.plan.routes
    days = vehicle_days(scenario, evaluation, cargoes, periods, chosen_plants(scenario, site))
    trips = sorted(
        (trip for day in days for trip in day),
        key=lambda trip: (routes[trip["route"]].period, trip["home"], trip["leaves"] if trip["timed"] else 0),
    )
    return render(
        "loading.html",
        settings=scenario.settings,
        origin=origin,
        trips=trips,
        packs=cargoes.packs,
        has_crates=scenario.crates is not None,
        has_cases=cargoes.has_cases,
        has_dates=cargoes.has_dates,
        weighed=scenario.uses("max_kg"),
    )
