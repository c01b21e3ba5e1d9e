"""A route's clock: when a vehicle reaches each stop, waits, unloads and drives on."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.scenario.scenario import PLANT, Scenario


class RouteClock(NamedTuple):
    """Minutes, with an entry along the last axis for each leg. They are nan where a distance is unknown."""

    driving: Floats
    stay: Floats  # to unload at the leg's end or, at the plant, to load again
    busy: Floats  # from leaving to the leg's end, without any waiting
    no_wait: Floats  # the earliest time to leave with which the vehicle has not waited before the leg's end
    opens: Floats
    closes: Floats

    def arrival(self, leaves: Floats | float) -> Floats:
        return self.busy + np.maximum(leaves, self.no_wait)


def route_clock(
    scenario: Scenario, period: Ints | int, vehicle: Ints | int, ends: Ints, units: Floats | float = 0.0
) -> RouteClock:
    """For routes that leave the plant, drive to `ends` in turn and unload `units` there. All broadcast."""
    sites, origins = scenario.sites, np.full(ends.shape, PLANT)
    origins[..., 1:] = ends[..., :-1]
    driving = scenario.leg_minutes(vehicle, origins, ends)  # type: ignore[arg-type]
    stay = sites.service_minutes[ends] + scenario.fleet.unload_minutes_per_unit[vehicle] * units
    busy, opens = (driving + stay).cumsum(axis=-1) - stay, sites.opens_on[ends, period]
    on_opening = opens - busy
    no_wait = np.full(on_opening.shape, -np.inf)
    no_wait[..., 1:] = np.maximum.accumulate(on_opening[..., :-1], axis=-1)
    return RouteClock(driving, stay, busy, no_wait, opens, sites.closes_on[ends, period])


def first_departure(scenario: Scenario) -> Floats:
    """[period]: once the plant has opened and a vehicle is loaded."""
    return scenario.sites.opens_on[PLANT] + scenario.sites.service_minutes[PLANT]
