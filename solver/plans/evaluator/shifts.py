"""The evaluator's step for each vehicle's day: its trips one after another, and their cost."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.clock import first_departure
from solver.plans.evaluator.ledger import NOTHING, Ledger, totals
from solver.plans.plan import Plan
from solver.scenario.scenario import PLANT, Scenario


def _keys(plan: Plan) -> dict[str, np.ndarray]:
    periods, vehicles = np.array([route[:2] for route in plan.routes], int).reshape(-1, 2).T
    return {"period": periods, "vehicle": vehicles, "route": np.arange(len(periods))}


def follow_shifts(
    scenario: Scenario, plan: Plan, takes: Floats, not_before: Floats, ledger: Ledger
) -> Floats:
    """Returns when each route leaves. It is back at `max(leaves + takes, not_before)`."""
    keys, loading = _keys(plan), scenario.sites.service_minutes[PLANT]
    ready = first_departure(scenario)[keys["period"]]
    leaves, back = ready.copy(), ready.copy()
    days = plan.vehicle_days()
    for trips in days:
        for before, index in zip([None, *trips], trips, strict=False):
            if before is not None:
                ready[index] = back[before] + loading
            wanted = plan.routes[index].departure
            # A file gives times to the minute, so the minute in which a vehicle is ready means at once.
            at_once = wanted is None or wanted == np.round(ready[index])
            leaves[index] = ready[index] if at_once else wanted
            back[index] = max(leaves[index] + takes[index], not_before[index])
    text = "Route {route} leaves at {value_time}, but its {vehicle} is not loaded until {limit_time}."
    ledger.report("Departure", text, leaves < ready - NOTHING, leaves, ready, "", **keys)
    first, last = (np.array([trips[end] for trips in days], int) for end in (0, -1))
    _check_days(scenario, plan, days, (back[last] - leaves[first] + loading) / 60, ledger)
    return leaves


def _check_days(scenario: Scenario, plan: Plan, days: list[list[int]], hours: Floats, ledger: Ledger) -> None:
    fleet, first = scenario.fleet, [trips[0] for trips in days]
    keys = {name: key[first] for name, key in _keys(plan).items()}
    keys["number"] = np.array(plan.vehicle_numbers(), int)[first]
    vehicle = keys["vehicle"]
    used = totals((len(fleet.ids), scenario.n_periods), (vehicle, keys["period"]), np.ones(len(days)))
    text = "{value} vehicles of the type {vehicle} are out, but the fleet has {limit}."
    ledger.at_most("Fleet size", text, used, scenario.vehicle_counts, "vehicle period")
    there = scenario.vehicle_counts[vehicle, keys["period"]]
    missing = (keys["number"] >= there) & (used[vehicle, keys["period"]] <= there)
    text = "Route {route} is driven by {vehicle} {number}, but the fleet has {limit}."
    ledger.report("Fleet size", text, missing, keys["number"] + 1, there, "", **keys)
    text = "{vehicle} {number} makes {value} trips, but may make {limit}."
    trips = np.array([len(day) for day in days])
    ledger.at_most("Trips per vehicle", text, trips, scenario.most_trips[vehicle], "", **keys)
    text = "{vehicle} {number} works for {value} hours, but a shift may last {limit}."
    ledger.at_most("Shift length", text, hours, fleet.max_hours[vehicle], "", **keys)
    ledger.pay("Hours worked", np.nan_to_num(hours) * fleet.cost_per_hour[vehicle])
    ledger.pay("Vehicles used", fleet.cost_per_day[vehicle])
