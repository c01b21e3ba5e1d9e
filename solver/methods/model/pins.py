"""What a planner has pinned. A pinned output needs no rows: it is the period's minimum and capacity."""

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.builder import Builder, Terms, has_variables
from solver.methods.model.stock import Goods
from solver.scenario.scenario import FREE, PLANT, Pins, Scenario


def define_pinned_loads(model: Builder, goods: Goods) -> None:
    if (pinned := model.scenario.pinned_loads) is not None:
        model.equal("pinned_loads", goods.delivered.sum((3, 4)), pinned)


def define_pinned_visits(model: Builder, visits: Terms) -> None:
    """`visits` is [site, period], and counts the vehicles that stop."""
    if (pins := model.scenario.pins) is not None:
        model.at_most("required_visits", -visits, -1, where=pins.required)
        model.at_most("forbidden_visits", visits, where=pins.visit == 0)


def other_vehicles(scenario: Scenario, pins: Pins) -> Bools:
    """[site, period, vehicle]: the types that are not the pinned one, or lack the pinned number."""
    other = (pins.vehicle != FREE)[..., None] & (
        pins.vehicle[..., None] != np.arange(len(scenario.fleet.ids))
    )
    return np.asarray(other | (pins.number[..., None] >= scenario.vehicle_counts.T))


def define_pinned_legs(model: Builder, drives: Terms) -> None:
    """No leg leads to a stop with another vehicle, or from another site, than is pinned."""
    if (pins := model.scenario.pins) is None:
        return
    after = pins.after.T[:, None, None, :]
    other_origin = (after != FREE) & (after != np.arange(len(pins.after))[:, None])
    other_type = other_vehicles(model.scenario, pins).transpose(1, 2, 0)[:, :, None]
    model.at_most("pinned_legs", drives, where=other_origin | other_type)
    if (pins.number != FREE).any():
        _define_numbers(model, pins, drives)


def _define_numbers(model: Builder, pins: Pins, drives: Terms) -> None:
    """`on[period, site, n]` passes a pinned number along legs and reloads. One vehicle of a type has it."""
    scenario, numbers = model.scenario, np.unique(pins.number[pins.number != FREE])
    own = pins.number.T[..., None] == numbers
    used = np.broadcast_to(own.any(1, keepdims=True), own.shape) & (np.arange(own.shape[1]) != PLANT)[:, None]
    on = model.variables("on_vehicle", used, upper=1)
    model.equal("on_vehicle", on, own, where=used & own.any(2, keepdims=True))
    reloads = model.blocks.get("reloads", np.zeros(drives.shape))
    joined = (drives + reloads).sum(1)[:, 1:, 1:, None]
    apart, both = on[:, 1:, None] - on[:, None, 1:], has_variables(joined) & used[:, 1:, None]
    model.at_most("same_vehicle_on", joined + apart, 1, where=both)
    model.at_most("same_vehicle_back", joined - apart, 1, where=both)

    first = drives[:, :, PLANT] - reloads.sum(2)
    starts = model.variables("numbered_starts", has_variables(first)[..., None] & used[:, None])
    model.at_most("numbered_starts", first[..., None] + on[:, None] - starts, 1, where=has_variables(starts))
    if "reloads" in model.blocks or "vehicles" not in model.blocks:
        model.at_most("one_of_a_number", starts.sum(2), 1)
        return
    # Without a clock, trips are not joined, so they are only counted.
    out = model.switches("number_out", has_variables(starts).any(2))
    most = np.minimum(scenario.most_trips, scenario.n_retailers)[:, None]
    model.at_most("trips_of_a_number", starts.sum(2) - most * out)
    model.at_most("numbers_out", out.sum(2) - model.blocks["vehicles"])


def define_pinned_trips(model: Builder, trips: Terms) -> None:
    """Direct `trips` [site, period, vehicle]. Each has a vehicle of its own, and no stop before it."""
    if (pins := model.scenario.pins) is None:
        return
    define_pinned_visits(model, trips.sum(2))
    barred = other_vehicles(model.scenario, pins) | (pins.after > PLANT)[..., None]
    model.at_most("pinned_trips", trips, where=barred)
    for number in np.unique(pins.number[pins.number != FREE]).tolist():
        own = np.where((pins.number == number)[..., None], trips, 0)
        model.at_most(f"trips_of_number_{number}", own.sum(0), 1)
