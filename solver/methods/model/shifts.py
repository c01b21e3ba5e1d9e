"""The arcs' clock: when each stop is served, and how trips join up into the shifts of vehicles."""

from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.breaks import Rests, define_breaks, define_pauses, define_rests
from solver.methods.model.builder import Builder, Terms, has_variables, zeros
from solver.methods.model.cargo import Cargo
from solver.methods.model.selling import service_rates
from solver.scenario.scenario import PLANT


class _VisitTimes(NamedTuple):
    """Each is [period, site], except for `travel`, which is [vehicle, from, to]."""

    travel: Floats
    start: Terms  # of unloading
    stay: Terms
    latest: Floats  # start
    last_leave: Floats
    there: Terms  # by when the vehicle has arrived
    first_there: Floats
    rests: Rests | None
    horizon: float  # by when all is over


def define_shifts(model: Builder, cargo: Cargo, drives: Terms, visits: Terms, most: Floats) -> None:
    """`most` is [site, period]: the units that one visit can bring."""
    scenario = model.scenario
    reloads = _define_vehicles(model, drives)
    if scenario.has_clock:
        clock = _define_times(model, cargo, drives, visits, most)
        if scenario.uses("max_trips"):
            _define_reload_times(model, clock, reloads)
        if scenario.uses("max_hours", "cost_per_hour", "break_minutes"):
            began = _define_hours(model, clock, drives, reloads)
            if clock.rests:
                times = clock.start, clock.start + clock.stay, began
                define_breaks(model, clock.rests, times, clock.travel, drives, reloads, clock.horizon)


def _define_vehicles(model: Builder, drives: Terms) -> Terms:
    """`vehicles * max_trips >= trips`. Only with a clock does it matter which trips share a vehicle.

    Returns `reloads[period, vehicle, last, first]`: a trip that ends at one retailer is followed by the trip
    that starts at another.
    """
    scenario, fleet = model.scenario, model.scenario.fleet
    vehicles = trips = drives[:, :, PLANT].sum(2)
    reloads, most = zeros(drives.shape), np.minimum(scenario.most_trips, scenario.n_retailers)
    if scenario.uses("max_trips"):
        vehicles = model.variables("vehicles", has_variables(trips), upper=scenario.n_retailers, whole=True)
        model.at_most("trips_per_vehicle", trips - most * vehicles)
    if scenario.uses("max_trips") and scenario.has_clock:
        last, first = drives[..., PLANT], drives[:, :, PLANT]
        possible = (
            has_variables(last)[..., None] & has_variables(first)[:, :, None] & (most > 1)[:, None, None]
        )
        reloads = model.switches("reloads", possible & ~np.eye(scenario.n_sites, dtype=bool))
        model.at_most("reload_after_trip", reloads.sum(3) - last)
        model.at_most("reload_before_trip", reloads.sum(2) - first)
        model.equal("vehicles", vehicles + reloads.sum((2, 3)) - trips)
        # A stop's count of earlier trips never falls along a route, and rises with each reload.
        top = most.max() - 1
        earlier = model.variables("earlier_trips", has_variables(first).any(1), upper=top)
        step = earlier[:, :, None] - earlier[:, None, :] + top * drives.sum(1) + (top + 1) * reloads.sum(1)
        model.at_most("earlier_trips", step[:, 1:, 1:], top, where=possible.sum(1)[:, 1:, 1:] > 0)
        model.at_most("last_trip", earlier + ((top + 1 - most)[:, None] * last).sum(1), top)
    model.limit_fleet(vehicles)
    model.add("cost", fleet.cost_per_day, vehicles)
    return reloads


def _define_times(model: Builder, cargo: Cargo, drives: Terms, visits: Terms, most: Floats) -> _VisitTimes:
    """`start[to] >= start[from] + service + unloading + driving` on every arc that is driven."""
    scenario, sites, fleet = model.scenario, model.scenario.sites, model.scenario.fleet
    opens, closes, service = sites.opens_on, sites.closes_on, sites.service_minutes[:, None]
    travel = np.stack([scenario.travel_minutes(vehicle) for vehicle in range(len(fleet.ids))])
    slowest = fleet.unload_minutes_per_unit.max() * most
    day_end = opens.max() + (sites.service_minutes + travel.max((0, 2)) + slowest.max(1)).sum()
    day_end += (min(scenario.most_trips.max(), scenario.n_retailers) - 1) * (service[PLANT, 0] + travel.max())
    rest = fleet.break_minutes.max()
    day_end += 4 * rest * scenario.n_retailers
    if sites.pauses is not None:
        day_end += max(sites.pauses[np.isfinite(sites.pauses)].max() - opens.max(), 0)
    soft = scenario.settings.time_windows == "soft"
    latest = np.full(visits.shape, day_end)
    if not model.slack:
        latest = np.minimum(latest, closes[PLANT])
        latest = latest if soft else np.minimum(latest, closes)
    latest = np.maximum(latest, opens)

    # The plant's entry is when the last vehicle is back.
    start = opens + model.variables("start", np.ones(visits.shape), upper=latest - opens)
    unloading = zeros(visits.shape)
    if slowest.any():
        unloading = model.variables("unload_minutes", slowest > 0, upper=slowest)
        rate = fleet.unload_minutes_per_unit[:, None, None]
        other_vehicle = 1 - drives.sum(2).transpose(1, 2, 0)
        model.at_most("unload_minutes", (rate * (cargo.units - most * other_vehicle) - unloading)[:, 1:])
    if sites.pauses is not None:
        define_pauses(model, start, latest, visits)
    stay, last_leave = service + unloading, latest + service + slowest.max(1, keepdims=True)
    rests, there, horizon = None, start, last_leave.max() + travel.max() + service[PLANT, 0]
    if rest:
        rests = define_rests(model, "break", drives.sum(2), horizon)
        stay, there = stay + rests.stay.T, start - rests.lead.T
        last_leave = np.maximum(last_leave, latest[PLANT])
    leave = start + stay
    leave[PLANT] = last_leave[PLANT] = opens[PLANT] + service[PLANT]
    apart = np.maximum(last_leave.T[:, :, None] - (opens.T - rest)[:, None, :], 0)
    pushed = ((travel + apart[:, None]) * drives).sum(1)
    order = leave.T[:, :, None] - there.T[:, None, :] + pushed
    model.at_most("times", order, apart, where=has_variables(pushed))

    judged = start
    if soft:
        may_be_late = latest > closes
        may_be_late[PLANT] = False
        late = model.switches("late", may_be_late)
        judged = start - np.where(may_be_late, latest - closes, 0) * late
        model.add("disservice", service_rates(scenario)[0], late)
    if scenario.uses("hours"):
        model.limit("closes_on", judged, closes)
    else:
        model.limit("closes", judged, sites.closes[:, None])
    return _VisitTimes(
        travel, start.T, stay.T, latest.T, last_leave.T, there.T, opens.T - rest, rests, horizon
    )


def _define_reload_times(model: Builder, clock: _VisitTimes, reloads: Terms) -> None:
    """A reload is a leg by way of the plant, with its loading."""
    sites, travel = model.scenario.sites, clock.travel
    via_plant = travel[:, :, PLANT, None] + sites.service_minutes[PLANT] + travel[:, None, PLANT]
    apart = np.maximum(clock.last_leave[:, :, None] - clock.first_there[:, None, :], 0)
    pushed = ((via_plant + apart[:, None]) * reloads).sum(1)
    order = (clock.start + clock.stay)[:, :, None] - clock.there[:, None, :] + pushed
    model.at_most("reload_times", order, apart, where=has_variables(pushed))


def _define_hours(model: Builder, clock: _VisitTimes, drives: Terms, reloads: Terms) -> Terms:
    """Each stop knows its vehicle's `delay` after the plant opens, so that the last can tell the `shift`.

    Returns when the shift began, [period, site].
    """
    sites, fleet, travel = model.scenario.sites, model.scenario.fleet, clock.travel
    first, last = drives[:, :, PLANT], drives[..., PLANT] - reloads.sum(3)
    opens, loading = sites.opens_on[PLANT][:, None], sites.service_minutes[PLANT]
    longest = np.maximum(clock.latest - opens, 0)
    delay = model.variables("delay", has_variables(first).any(1), upper=longest)
    follows = drives.sum(1) + reloads.sum(1)
    passed_on = delay[:, None, :] - delay[:, :, None] + longest[:, None, :] * follows
    model.at_most(
        "delay", passed_on[:, 1:, 1:], longest[:, None, 1:], where=has_variables(follows)[:, 1:, 1:]
    )
    early = np.maximum(opens - sites.opens_on.T, 0)  # lets a site that is not visited start before the plant
    on_the_way = ((loading + travel[:, PLANT] + early[:, None]) * first).sum(1)
    model.at_most("first_leg", delay + on_the_way - clock.there, early - opens, where=has_variables(delay))

    shift = model.variables("shift", has_variables(last))
    most = np.maximum(clock.last_leave - opens, 0)[:, None]
    until_leaving = (clock.start + clock.stay - opens - delay)[:, None]
    excess = until_leaving + (travel[:, :, PLANT] + most) * last - shift
    model.at_most("shift", excess, most, where=has_variables(shift))
    model.limit("vehicle_max_hours", shift / 60, fleet.max_hours[:, None])
    model.add("cost", fleet.cost_per_hour[:, None] / 60, shift)
    # Valid inequality: the shifts last at least as long as the driving and the stops.
    busy = ((travel + sites.service_minutes[:, None]) * drives).sum((2, 3))
    model.at_most("shifts_cover_work", busy - shift.sum(2))
    if not model.slack and np.isfinite(fleet.max_hours).any():
        limited = np.isfinite(fleet.max_hours)
        room = 60 * np.where(limited, fleet.max_hours, 0)[:, None] * last
        model.at_most("shift_on_last_trip", shift - room, where=limited[:, None])
    return np.asarray(opens + delay)
