"""The evaluator's step for each vehicle's day: its trips one after another, and their cost."""

from itertools import chain

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.breaks import at_once
from solver.plans.clock import day_clock, first_departure
from solver.plans.evaluator.ledger import NOTHING, Ledger, totals
from solver.plans.plan import Plan
from solver.scenario.scenario import SHIFT_RULES, Scenario


def _keys(plan: Plan) -> dict[str, np.ndarray]:
    periods = np.array([route.period for route in plan.routes], int)
    vehicles = np.array([route.vehicle for route in plan.routes], int)
    return {"period": periods, "vehicle": vehicles, "route": np.arange(len(periods))}


def follow_shifts(
    scenario: Scenario, plan: Plan, takes: Floats, not_before: Floats, ledger: Ledger
) -> Floats:
    """Returns when each route leaves. It is back at `max(leaves + takes, not_before)`."""
    keys = _keys(plan)
    home = scenario.homes[keys["vehicle"]]
    ready, loading = first_departure(scenario, home, keys["period"]), scenario.sites.service_minutes[home]
    leaves, back, days = ready.copy(), ready.copy(), plan.vehicle_days()
    for trips in days:
        for before, index in zip([None, *trips], trips, strict=False):
            if before is not None:
                ready[index] = back[before] + loading[index]
            wanted = plan.routes[index].departure
            loaded = ready.item(index)  # numpy's floats are slow to round
            leaves[index] = loaded if at_once(wanted, loaded) else wanted
            back[index] = max(leaves[index] + takes[index], not_before[index])
    text = "Route {route} leaves at {value_time}, but its {vehicle} is not loaded until {limit_time}."
    ledger.report("Departure", text, leaves < ready - NOTHING, leaves, ready, "", **keys)
    first, last = (np.array([trips[end] for trips in days], int) for end in (0, -1))
    _check_days(scenario, plan, days, (back[last] - leaves[first] + loading[first]) / 60, ledger)
    return leaves


def follow_breaks(scenario: Scenario, plan: Plan, route: Ints, units: Floats, ledger: Ledger) -> Floats:
    """With pauses or breaks: the times of a `DayClock`, from setting off to the break after, for each leg."""
    days, times = plan.vehicle_days(), np.zeros((6, len(route)))
    first_leg = np.searchsorted(route, np.arange(len(plan.routes) + 1))
    shifts, spells = np.zeros((2, len(days)))
    for day, trips in enumerate(days):
        legs = np.concatenate([np.arange(first_leg[trip], first_leg[trip + 1]) for trip in trips])
        clock = day_clock(scenario, [plan.routes[trip] for trip in trips], units[legs])
        times[:, legs], shifts[day], spells[day] = clock[1:7], clock.shift / 60, clock.spell / 60
    ready, wanted = np.zeros((2, len(plan.routes)))
    for trip in chain(*days):
        ready[trip], departure = times[0, first_leg[trip]], plan.routes[trip].departure
        wanted[trip] = ready[trip] if at_once(departure, ready[trip]) else departure
    text = "Route {route} leaves at {value_time}, but its {vehicle} is not ready until {limit_time}."
    ledger.report("Departure", text, wanted < ready - NOTHING, wanted, ready, "", **_keys(plan))
    if scenario.uses(*SHIFT_RULES) or plan.has_shifts:
        keys = _check_days(scenario, plan, days, shifts, ledger)
        text = "{vehicle} {number} works for {value} hours with no chance of a break, but may for {limit}."
        limit = scenario.fleet.break_after_hours[keys["vehicle"]]
        ledger.at_most("Driver's break", text, spells, limit, "", **keys)
    return times


def _check_days(
    scenario: Scenario, plan: Plan, days: list[list[int]], hours: Floats, ledger: Ledger
) -> dict[str, np.ndarray]:
    """Returns the keys that name each day."""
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
    return keys
