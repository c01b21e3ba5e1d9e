"""What the clock allows a direct trip."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.builder import Builder
from solver.plans.lone_trips import lone_legs, lone_shifts, lone_trips
from solver.scenario.scenario import PLANT, Scenario


class Ways(NamedTuple):
    """A way to make a trip is a type of vehicle, and which breaks its driver takes at the retailer."""

    vehicle: Ints  # [way]
    resting: Floats  # [way]: minutes
    late: Bools  # [site, period, way]
    units: Floats  # likewise: those that it has time to unload, or -1 where there is no such trip


def find_ways(model: Builder) -> Ways:
    scenario, fleet = model.scenario, model.scenario.fleet
    barred = ~(model.may_visit[:, :, None] & scenario.sites.vehicles[:, None])
    if not scenario.has_clock:
        late, units = np.zeros(barred.shape, bool), np.where(barred, -1.0, np.inf)
        return Ways(np.arange(len(fleet.ids)), fleet.break_minutes, late, units)
    ways = [_with_breaks(scenario, barred, before=False, after=False)]
    for before, after in ((False, True), (True, False), (True, True)) * scenario.uses("break_minutes"):
        way = _with_breaks(scenario, barred, before=before, after=after)
        for other in ways:
            way.units[(other.units >= np.minimum(way.units, fleet.capacity)) & (other.late <= way.late)] = -1
        ways.append(way)
    every = Ways._make(np.concatenate(parts, axis=-1) for parts in zip(*ways, strict=True))
    useful = (every.units[1:] >= 0).any((0, 1)) | (np.arange(len(every.vehicle)) < len(fleet.ids))
    return Ways._make(part[..., useful] for part in every)


def _with_breaks(scenario: Scenario, barred: Bools, *, before: bool, after: bool) -> Ways:
    fleet, closes = scenario.fleet, scenario.sites.closes_on[:, :, None]
    rest, resting = fleet.break_minutes, fleet.break_minutes * (before + after)
    arrival, back = lone_trips(scenario, rest=before * rest)
    spare = 60 * fleet.max_hours - lone_shifts(scenario) - resting
    if scenario.uses("break_minutes"):
        (out, home), spell = lone_legs(scenario), 60 * fleet.break_after_hours
        unloading = scenario.sites.service_minutes[:, None] + out * (not before) + home * (not after)
        spare = np.where(np.maximum(out, home) > spell + 1e-9, -1.0, np.minimum(spare, spell - unloading))
    spare = np.minimum(closes[PLANT] - back - after * rest, spare[:, None]) + 1e-9
    rate = fleet.unload_minutes_per_unit
    units = np.divide(spare, rate, out=np.full(barred.shape, np.inf), where=rate > 0)
    late = arrival > closes + 1e-6
    barred = barred | (spare < 0) | (late & (scenario.settings.time_windows == "hard"))
    return Ways(np.arange(len(fleet.ids)), resting, late, np.where(barred, -1.0, units))
