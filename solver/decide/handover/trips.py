"""A plan's trips as the sheets show them, vehicle by vehicle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.decide.handover.cargo import Cargoes
from solver.decide.handover.printing import period_title
from solver.decide.vehicle_names import vehicle_name
from solver.plans.evaluator.evaluate import Evaluation
from solver.plans.halts import halts, opening_hours
from solver.plans.round_names import round_names
from solver.plans.wording import clock
from solver.scenario.scenario import Scenario

Trip = dict[str, Any]


def vehicle_days(
    scenario: Scenario, evaluation: Evaluation, cargoes: Cargoes, periods: range, plants: range
) -> Iterator[list[Trip]]:
    """Each vehicle's trips in a period, in the order of their route numbers unless vehicles have numbers."""
    plan = evaluation.plan
    route_numbers, vehicle_numbers, numbered = plan.route_numbers(), plan.vehicle_numbers(), plan.has_shifts
    names, home = round_names(scenario, plan), scenario.homes[[route.vehicle for route in plan.routes]]
    days = [
        day for day in plan.vehicle_days() if plan.routes[day[0]].period in periods and home[day[0]] in plants
    ]
    days.sort(key=lambda day: (plan.routes[day[0]].period, home[day[0]], () if numbered else day))
    for day in days:
        number = vehicle_numbers[day[0]] if numbered else None
        vehicle = vehicle_name(scenario, plan.routes[day[0]].vehicle, number)
        yield [
            _trip(scenario, evaluation, cargoes, route)
            | {"number": route_numbers[route], "vehicle": vehicle, "round": names[route]}
            for route in day
        ]


def _trip(scenario: Scenario, evaluation: Evaluation, cargoes: Cargoes, route: int) -> Trip:
    legs, sites, period = evaluation.legs, scenario.sites, evaluation.plan.routes[route].period
    own = np.flatnonzero(legs.route == route)
    halted, home = halts(scenario, legs, own), int(legs.origin[own[0]])
    stops = [
        {
            "site": site,
            "name": sites.names[site],
            "id": sites.ids[site],
            "address": sites.addresses[site] if sites.addresses else "",
            "window": opening_hours(scenario, site, period),
            "halts": [halt for halt in halted if halt.leg == leg],
            "km": legs.km[leg],
            "arrival": clock(legs.arrival[leg]),
            "late": legs.late[leg],
            "cargo": cargoes.of(route, site),
        }
        for leg, site in zip(own[:-1], legs.site[own[:-1]], strict=True)
    ]
    # Without opening hours the clock starts at midnight, which is no time to put before a driver.
    timed = scenario.has_times and np.isfinite(legs.arrival[own[-1]])
    return {
        "route": route,
        "home": home,
        "period": period_title(scenario, period) + f", {sites.names[home]}" * (scenario.n_plants > 1),
        "plant": sites.names[home],
        "timed": timed,
        "loads": legs.setting_off[own[0]] - sites.service_minutes[home],
        "leaves": legs.setting_off[own[0]],
        "back": legs.arrival[own[-1]],
        "km": legs.km[own].sum() if np.isfinite(legs.km[own]).all() else None,
        "kg": legs.kg[own[0]],
        "cargo": cargoes.of(route),
        "stops": stops,
        "halts": [halt for halt in halted if halt.leg == own[-1]],  # at the plant, before the next trip
    }
