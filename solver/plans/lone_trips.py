"""The times of a trip that serves one retailer alone."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.clock import RouteClock, first_departure, route_clock
from solver.scenario.scenario import PLANT, Scenario


def _clock(scenario: Scenario, units: Floats | float = 0.0) -> RouteClock:
    """[site, period, vehicle, leg]"""
    there: Ints = np.arange(scenario.n_sites)[:, None, None, None] * np.array([1, 0])
    periods = np.arange(scenario.n_periods)[:, None, None]
    vehicles = np.arange(len(scenario.fleet.ids))[:, None]
    return route_clock(scenario, periods, vehicles, there, np.reshape(units, (-1, 1, 1, 1)))


def lone_trips(
    scenario: Scenario, units: Floats | float = 0.0, rest: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """[site, period, vehicle]: when a trip to that site alone arrives, and when it is back.

    One that meets a pause counts as arriving at its end. It takes no break but the `rest` on arriving.
    """
    clock = _clock(scenario, units)
    arrival = clock.arrival(first_departure(scenario)[:, None, None])
    there, back = arrival[..., 0] + rest, arrival[..., 1]
    if (pauses := scenario.sites.pauses) is not None:
        paused = np.maximum(there, clock.opens[..., 0]) > pauses[..., :1] + 1e-6
        there = np.where(paused, np.maximum(there, pauses[..., 1:]), there)
    return there, np.maximum(back, there + (clock.busy[..., 1] - clock.busy[..., 0]) - 1e-9)


def lone_legs(scenario: Scenario) -> tuple[Floats, Floats]:
    """[site, vehicle]: the minutes from the start of loading to the site, and those of the way back."""
    driving = _clock(scenario).driving[:, 0]
    return scenario.sites.service_minutes[PLANT] + driving[..., 0], driving[..., 1]


def lone_shifts(scenario: Scenario) -> Floats:
    """[site, vehicle]: the minutes of such a trip, less unloading. It leaves late enough not to wait."""
    return scenario.sites.service_minutes[PLANT] + _clock(scenario).busy[:, 0, :, 1]
