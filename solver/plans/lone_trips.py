"""The times of a trip that serves one retailer alone."""

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.clock import RouteClock, first_departure, route_clock
from solver.scenario.scenario import PLANT, Scenario


def _clock(scenario: Scenario, units: Floats | float = 0.0) -> RouteClock:
    """[site, period, vehicle, leg]"""
    there: Ints = np.arange(scenario.n_sites)[:, None, None, None] * np.array([1, 0])
    periods, vehicles = (
        np.arange(scenario.n_periods)[:, None, None],
        np.arange(len(scenario.fleet.ids))[:, None],
    )
    return route_clock(scenario, periods, vehicles, there, np.reshape(units, (-1, 1, 1, 1)))


def lone_trips(scenario: Scenario, units: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """[site, period, vehicle]: when a trip to that site alone arrives, and when it is back."""
    arrival = _clock(scenario, units).arrival(first_departure(scenario)[:, None, None])
    return arrival[..., 0], arrival[..., 1]


def lone_shifts(scenario: Scenario) -> Floats:
    """[site, vehicle]: the minutes of such a trip, less unloading. It leaves late enough not to wait."""
    return scenario.sites.service_minutes[PLANT] + _clock(scenario).busy[:, 0, :, 1]
