"""A printable sheet for each driver and period."""

from solver.decide.handover.cargo import Cargoes
from solver.decide.handover.printing import chosen_periods, chosen_plants, render
from solver.decide.handover.trips import vehicle_days
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario


def driver_sheets(
    scenario: Scenario, plan: Plan, period: int | None = None, origin: str = "", *, site: str | None = None
) -> str:
    """An HTML document with a sheet for each vehicle's shift. `period` counts from 0, and None takes all.

    `origin` says on each page which run and plan it is from. A `site`'s id takes only its vehicles.
    """
    periods, evaluation = chosen_periods(scenario, period), evaluate(scenario, plan)
    cargoes = Cargoes(scenario, evaluation.plan)
    return render(
        "sheets.html",
        settings=scenario.settings,
        origin=origin,
        days=list(vehicle_days(scenario, evaluation, cargoes, periods, chosen_plants(scenario, site))),
        packs=cargoes.packs,
        common_ages=cargoes.common_ages,
        crate_types=scenario.n_crates,
        has_cases=cargoes.has_cases,
        has_dates=cargoes.has_dates,
        shifts=plan.has_shifts,
    )
