"""A route's clock: when a vehicle reaches each stop, waits, unloads and drives on.

`route_clock` is the closed form, for many routes at once. It knows no pauses or breaks, so with those it only
bounds the times of `day_clock`, which follows one vehicle's day.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.breaks import SLACK, DutyTerms, Leg, at_once, place
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

PAUSES_AND_BREAKS = ("pause_from", "break_minutes")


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
    """For routes that leave home, drive to `ends` in turn and unload `units` there. All broadcast."""
    sites = scenario.sites
    origins = scenario.homes[vehicle] + np.zeros_like(ends) if scenario.plants else np.full(ends.shape, PLANT)
    origins[..., 1:] = ends[..., :-1]
    driving = scenario.leg_minutes(vehicle, origins, ends)  # type: ignore[arg-type]
    stay = sites.service_minutes[ends] + scenario.fleet.unload_minutes_per_unit[vehicle] * units
    busy, opens = (driving + stay).cumsum(axis=-1) - stay, sites.opens_on[ends, period]
    on_opening = opens - busy
    no_wait = np.full(on_opening.shape, -np.inf)
    no_wait[..., 1:] = np.maximum.accumulate(on_opening[..., :-1], axis=-1)
    return RouteClock(driving, stay, busy, no_wait, opens, sites.closes_on[ends, period])


def first_departure(
    scenario: Scenario, home: Ints | int = PLANT, period: Ints | int | slice = slice(None)
) -> Floats:
    """Once the plant has opened and a vehicle is loaded: by default, for each period."""
    return scenario.sites.opens_on[home, period] + scenario.sites.service_minutes[home]


class DayClock(NamedTuple):
    """Minutes, with an entry for each leg of a vehicle's trips. At the plant, the work is loading again."""

    ends: Ints
    setting_off: Floats
    arrival: Floats
    start: Floats  # of the work
    done: Floats
    break_before: Floats  # how long it lasts, with any waiting
    break_after: Floats
    opens: Floats  # the side of a pause that is used
    closes: Floats  # likewise; inf at a late stop
    overdue: float  # the most minutes by which a closing time that binds is missed
    shift: float
    spell: float  # the longest time without a break


def day_ends(trips: Sequence[Route], home: int = PLANT) -> Ints:
    return np.array([site for trip in trips for site in (*trip.stops, home)])


def day_clock(
    scenario: Scenario,
    trips: Sequence[Route],
    units: Floats | float,
    *,
    not_before: float | None = None,
    windows: str = "",
) -> DayClock:
    """For one vehicle's trips in order, which unload `units` [leg]. Breaks are placed as well as they can be.

    The trips leave as they say. With `not_before`, they leave from then on as makes the shift shortest, where
    that matters. `windows` replaces the setting, and may be "none".
    """
    sites, fleet, (period, vehicle, _) = scenario.sites, scenario.fleet, trips[0]
    ends = day_ends(trips, home := scenario.homes[vehicle])
    plain, at_plant = route_clock(scenario, period, vehicle, ends, units), ends == home
    windows, loading = windows or scenario.settings.time_windows, float(sites.service_minutes[home])
    closes = np.where(at_plant | (windows != "none"), plain.closes, np.inf)
    pauses = np.full((len(ends), 2), np.inf) if sites.pauses is None else sites.pauses[ends, period]
    departures: list[float | None] = [None] * len(ends)
    leaves = latest = float(sites.opens_on[home, period]) + loading
    if not_before is None:
        for back, trip in zip(np.flatnonzero(at_plant), trips[1:], strict=False):
            departures[back] = trip.departure
        if not at_once(trips[0].departure, leaves):
            leaves = latest = max(leaves, trips[0].departure or 0.0)
    elif fleet.cost_per_hour[vehicle] or fleet.break_minutes[vehicle] or fleet.max_hours[vehicle] < np.inf:
        leaves, latest = max(leaves, not_before), math.inf
    columns = (plain.driving, plain.stay, plain.opens, closes, *pauses.T, at_plant)
    legs = tuple(map(Leg, *(column.tolist() for column in columns), departures))
    longest, spell = (60.0 * float(hours[vehicle]) for hours in (fleet.max_hours, fleet.break_after_hours))
    rest = float(fleet.break_minutes[vehicle])
    terms = DutyTerms(loading, leaves - loading, latest - loading, longest, spell, rest, windows != "hard")
    choices, no_wait, start_by = place(legs, terms)
    if latest > leaves and no_wait + loading > leaves + SLACK:
        leaves = max(leaves, min(math.ceil(no_wait + loading - SLACK), start_by + loading))

    now, resumed, spell, times = leaves, leaves - loading, 0.0, []
    for leg, (before, opens, by, after) in zip(legs, choices, strict=True):
        arrival = now + leg.driving
        start = max(arrival, opens) if before is None else max(arrival + rest, opens, before)
        if before is not None:
            spell, resumed = max(spell, arrival - resumed), start
        done = start + leg.stay
        goes_on = done if after is None else max(done + rest, after)
        if leg.departure is not None and not at_once(leg.departure, goes_on):
            goes_on = max(goes_on, leg.departure)
        if after is not None:
            spell, resumed = max(spell, done - resumed), goes_on
        rests = (start - arrival) * (before is not None), (goes_on - done) * (after is not None)
        times.append((now, arrival, start, done, *rests, opens, by))
        now = goes_on
    table = np.array(times).T
    over = np.where(at_plant, table[1], table[2] if windows == "hard" else -np.inf) - closes
    shift, spell = arrival - leaves + loading, max(spell, arrival - resumed)
    return DayClock._make((ends, *table, max(over.max(), 0.0), shift, spell))
