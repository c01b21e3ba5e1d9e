"""The times of a trip that serves one retailer alone."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.scenario.scenario import PLANT, Scenario


def _travel(scenario: Scenario) -> tuple[Floats, Floats]:
    """[site, vehicle]: the minutes from the plant, and back."""
    sites, kinds = np.arange(scenario.n_sites), range(len(scenario.fleet.ids))
    plant = np.full_like(sites, PLANT)
    out, back = (
        np.stack([scenario.leg_minutes(kind, *leg) for kind in kinds], -1)
        for leg in ((plant, sites), (sites, plant))
    )
    return out, back


def lone_trips(scenario: Scenario, units: Floats | float = 0.0) -> tuple[Floats, Floats]:
    """[site, period, vehicle]: when a trip to that site alone arrives, and when it is back."""
    sites, (out, back) = scenario.sites, _travel(scenario)
    opens = sites.opens_on[:, :, None]
    arrival = opens[PLANT] + sites.service_minutes[PLANT] + out[:, None]
    stay = (
        sites.service_minutes[:, None] + np.reshape(units, (-1, 1)) * scenario.fleet.unload_minutes_per_unit
    )
    return arrival, np.maximum(arrival, opens) + (stay + back)[:, None]


def lone_shifts(scenario: Scenario) -> Floats:
    """[site, vehicle]: the minutes of such a trip, less unloading. It leaves late enough not to wait."""
    service = scenario.sites.service_minutes
    return service[PLANT] + service[:, None] + np.add(*_travel(scenario))
