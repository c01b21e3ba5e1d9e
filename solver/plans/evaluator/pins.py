"""The evaluator's step for what a planner has pinned, and for retailers that must be visited."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import Ledger, exceeds, totals
from solver.plans.evaluator.screening import Screened
from solver.plans.evaluator.trips import Legs
from solver.scenario.scenario import FREE, Pins, Scenario


def check_pins(scenario: Scenario, plan: Screened, legs: Legs, made: Floats, ledger: Ledger) -> None:
    check_stops(scenario, plan, legs, ledger)
    if scenario.pins is not None and scenario.pins.has_quantities:
        _check_quantities(scenario.pins, plan, made, ledger)


def check_stops(scenario: Scenario, plan: Screened, legs: Legs, ledger: Ledger) -> None:
    if (pins := scenario.pins) is None:
        return
    visited = np.zeros(pins.visit.shape, bool)
    visited[legs.site, legs.period] = True
    missed, axes = pins.required & ~visited, "site period"
    text = "{site} must be visited on each of its delivery days, but no vehicle stops there."
    ledger.report("Must visit", text, missed & pins.must_visit, axes=axes)
    text = "{site} is pinned to be visited, but no vehicle stops there."
    ledger.report("Pin", text, missed & ~pins.must_visit, axes=axes)
    text = "{site} is pinned not to be visited, but a vehicle stops there."
    ledger.report("Pin", text, (pins.visit == 0) & visited, axes=axes)
    _check_places(pins, plan, legs, ledger)


def _check_places(pins: Pins, plan: Screened, legs: Legs, ledger: Ledger) -> None:
    stop = legs.site, legs.period
    keys = {"period": legs.period, "route": legs.route, "site": legs.site}
    vehicle, number, after = pins.vehicle[stop], pins.number[stop], pins.after[stop]
    text = "Route {route} stops at {site}, which is pinned to a {vehicle}."
    other_type = (vehicle != FREE) & (vehicle != legs.vehicle)
    ledger.report("Pin", text, other_type, None, None, "", vehicle=vehicle, **keys)
    driver = np.array(plan.plan.vehicle_numbers(), int)[legs.route]
    text = "Route {route} stops at {site} with {vehicle} {value}, but it is pinned to number {limit}."
    wrong = (number != FREE) & (number != driver) & ~other_type
    ledger.report("Pin", text, wrong, driver + 1, number + 1, "", vehicle=legs.vehicle, **keys)
    text = "Route {route} does not come to {site} straight from {origin}, as it is pinned to."
    ledger.report("Pin", text, (after != FREE) & (after != legs.origin), None, None, "", origin=after, **keys)


def _check_quantities(pins: Pins, plan: Screened, made: Floats, ledger: Ledger) -> None:
    loads, pinned = plan.deliveries, pins.quantity
    found = totals(pinned.shape, (loads["site"], loads["product"], loads["period"]), loads["quantity"])
    plants = slice(len(made))
    found[plants] = made
    wrong = exceeds(found, pinned) | exceeds(pinned, found)
    who = "{site}" if len(made) > 1 else "The plant"
    text = who + " makes {value} of {product}, but {limit} is pinned."
    ledger.report("Pin", text, wrong[plants], made, pinned[plants], "site product period")
    wrong[plants] = False
    text = "{site} gets {value} of {product}, but {limit} is pinned."
    ledger.report("Pin", text, wrong, found, pinned, "site product period")
