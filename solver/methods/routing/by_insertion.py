"""One period's routes without PyVRP: inserts each stop where it is cheapest, then redoes a few at a time."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Ints
from solver.methods.routing.loads import Task, as_routes, trips_of
from solver.plans.clock import PAUSES_AND_BREAKS, day_clock, first_departure, route_clock
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT

_SLACK = 1e-9
_MOST_REMOVED = 15
_TOLERANCE = 0.003  # how far above the best cost the search may wander


class _Trip(NamedTuple):
    """A vehicle's day. The plant among its stops is a reload."""

    kind: int
    stops: tuple[int, ...]
    units: float
    cost: float


class _Attempt(NamedTuple):
    trips: list[_Trip]
    left_out: list[int]
    missed: tuple[int, float]  # how many stops that must be made are left out, and the worth of all that are
    cost: float


class _Inserter:
    def __init__(self, task: Task) -> None:
        scenario, period, loads, rates, kinds, punctual, self.skippable = task
        sites, fleet = scenario.sites, scenario.fleet
        self.fleet, self.kinds, self.km = fleet, kinds.tolist(), np.nan_to_num(scenario.km)
        self.units, *others = (part[:, period] for part in loads)
        self.both_ways = [(*others[:2], fleet.crate_capacity)] + [
            (*others[2:], fleet.max_kg)
        ] * scenario.uses("max_kg")
        self.timed, self.windows = scenario.has_clock, "hard" if punctual else "none"
        self.rates, self.most_trips, self.may_stop = rates, scenario.most_trips, sites.vehicles
        self.worth = 1 + self.units / (self.units[loads.stops(period)].mean() or 1.0)
        # Among routes of equal worth, the shorter wins.
        self.per_trip, self.per_km = rates.per_trip, rates.per_km + 1e-9
        self.scenario, self.period, self.first_departure = scenario, period, first_departure(scenario)[period]
        closes = np.where(
            punctual | (np.arange(scenario.n_sites) == PLANT), sites.closes_on[:, period], np.inf
        )
        self.closes = np.maximum(closes, sites.opens_on[:, period]) + _SLACK

    def trip(self, kind: int, stops: tuple[int, ...]) -> _Trip | None:
        """None if it breaks a limit."""
        fleet, trips, rates = self.fleet, trips_of(stops), self.rates
        if len(trips) > self.most_trips[kind] or not all(self.holds(kind, list(trip)) for trip in trips):
            return None
        path = (PLANT, *(site for trip in trips for site in (*trip, PLANT)))
        minutes = self.shift(kind, path) if self.timed else 0.0
        if minutes is None or minutes > 60 * fleet.max_hours[kind] + _SLACK:
            return None
        cost = self.per_trip[kind] * len(trips) + self.per_km[kind] * self.km[path[:-1], path[1:]].sum()
        cost += rates.per_vehicle[kind] + rates.per_minute[kind] * minutes
        return _Trip(kind, path[1:-1], self.units[list(path)].sum(), cost)

    def first_that_fit(self, kind: int, stops: tuple[int, ...]) -> _Trip | None:
        shorter = (self.trip(kind, stops[:end]) for end in range(len(stops), 0, -1) if stops[end - 1])
        return next(filter(None, shorter), None)

    def holds(self, kind: int, stops: list[int]) -> bool:
        if (
            self.units[stops].sum() > self.fleet.capacity[kind] + _SLACK
            or not self.may_stop[stops, kind].all()
        ):
            return False
        return all(
            out[stops].sum() + np.cumsum(back[stops] - out[stops]).max(initial=0) <= room[kind] + _SLACK
            for out, back, room in self.both_ways
        )

    def shift(self, kind: int, path: tuple[int, ...]) -> float | None:
        """Its minutes, if the vehicle leaves as late as avoids waiting. None if it is late."""
        ends, leaves = np.array(path[1:]), self.first_departure
        clock = route_clock(self.scenario, self.period, kind, ends, self.units[ends])
        if (clock.arrival(leaves) > self.closes[ends]).any():
            return None
        if self.scenario.uses(*PAUSES_AND_BREAKS):
            trips = [Route(self.period, kind, stops) for stops in trips_of(path)]
            day = day_clock(self.scenario, trips, self.units[ends], not_before=0.0, windows=self.windows)
            return (
                day.shift
                if max(day.overdue, day.spell - 60 * self.fleet.break_after_hours[kind]) < 1e-6
                else None
            )
        leaves = max(leaves, min(clock.no_wait[-1], (self.closes[ends] - clock.busy).min()))
        return float(clock.arrival(leaves)[-1] - leaves + self.scenario.sites.service_minutes[PLANT])

    def spare_kinds(self, trips: list[_Trip]) -> list[int]:
        used = [trip.kind for trip in trips]
        return [kind for kind in self.kinds if used.count(kind) < self.fleet.count[kind]]

    def with_room(self, trip: _Trip) -> tuple[int, ...]:
        """Its stops, with an empty trip before and after them if the vehicle may make another."""
        reloads = trip.stops and trip.stops.count(PLANT) + 1 < self.most_trips[trip.kind]
        return (PLANT, *trip.stops, PLANT) if reloads else trip.stops

    def insert(self, trips: list[_Trip], stop: int, kinds: list[int]) -> bool:
        """Into one of the trips, or into a new one by a vehicle of one of these kinds."""
        options = [*trips, *(_Trip(kind, (), 0.0, 0.0) for kind in kinds)]
        gaps = [
            (index, position, trip.kind, before, after)
            for index, trip in enumerate(options)
            if trip.units + self.units[stop]
            <= self.fleet.capacity[trip.kind] * self.most_trips[trip.kind] + _SLACK
            for position, (before, after) in enumerate(pairwise((PLANT, *self.with_room(trip), PLANT)))
        ]
        indices, _, kind, before, after = np.array(gaps, int).reshape(-1, 5).T
        detours = self.km[before, stop] + self.km[stop, after] - self.km[before, after]
        extra = self.per_trip[kind] * (before == after) + self.rates.per_vehicle[kind] * (
            indices >= len(trips)
        )
        for gap in np.argsort(detours * self.per_km[kind] + extra):
            index, position = gaps[gap][:2]
            old = self.with_room(options[index])
            if new := self.trip(options[index].kind, (*old[:position], stop, *old[position:])):
                trips[index : index + 1] = [new]
                return True
        return False

    def fill(self, trips: list[_Trip], stops: Iterable[int], favourite: int) -> _Attempt:
        """New trips go to the `favourite` kind while it can, as the cheapest for one stop is often small."""
        left_out = []
        for stop in sorted(stops, key=self.skippable.item):
            spare = self.spare_kinds(trips)
            if not (favourite in spare and self.insert(trips, stop, [favourite])):
                left_out += [] if self.insert(trips, stop, spare) else [stop]
        for index, trip in enumerate(trips):
            others = filter(None, (self.trip(kind, trip.stops) for kind in self.spare_kinds(trips)))
            trips[index] = min((trip, *others), key=lambda option: option.cost)
        missed = int((~self.skippable[left_out]).sum()), round(self.worth[left_out].sum(), 9)
        return _Attempt(trips, left_out, missed, sum(trip.cost for trip in trips))

    def redo(self, attempt: _Attempt, stops: Ints, random: np.random.Generator) -> _Attempt:
        """Takes out the stops around one of them, or now and then its whole trip, and puts them back."""
        centre = random.choice(stops)
        nearest = stops[np.argsort(self.km[centre, stops])]
        removed, whole = set(nearest[: random.integers(2, _MOST_REMOVED)].tolist()), random.random() < 0.2
        trips = []
        for trip in attempt.trips:
            rest = tuple(stop for stop in trip.stops if stop not in removed)
            if rest == trip.stops:
                trips.append(trip)
            elif (
                any(rest) and not (whole and centre in trip.stops) and (shorter := self.trip(trip.kind, rest))
            ):
                trips.append(shorter)
            else:
                removed.update(set(trip.stops) - {PLANT})
        order = random.permutation(sorted(removed.union(attempt.left_out)))
        if random.random() < 0.5:
            order = order[np.argsort(-self.units[order], kind="stable")]
        return self.fill(trips, order.tolist(), random.choice(self.kinds))


def find_routes(
    task: Task, seed: int, done: Callable[[bool], bool], start: Iterable[tuple[int, Sequence[int]]] = ()
) -> list[Route] | None:
    """`done` is asked before each iteration, and is told whether any routes fit so far.

    Of each vehicle's type and stops in `start`, it keeps as many of the first stops as fit.
    """
    router, random, stops = _Inserter(task), np.random.default_rng(seed), task.loads.stops(task.period)
    largest = int(task.kinds[task.scenario.fleet.capacity[task.kinds].argmax()])
    trips = [trip for kind, day in start if (trip := router.first_that_fit(kind, tuple(day)))]
    rest = stops[~np.isin(stops, [stop for trip in trips for stop in trip.stops])]
    best = current = router.fill(trips, rest[np.argsort(-router.km[PLANT, rest])].tolist(), largest)
    while not done(not best.missed[0]):
        trial = router.redo(current, stops, random)
        most = np.inf if best.left_out else best.cost * (1 + _TOLERANCE)
        if (trial.missed, trial.cost) <= (best.missed, most):
            current, best = trial, min(best, trial, key=lambda attempt: (attempt.missed, attempt.cost))
    return (
        None if best.missed[0] else as_routes(task.scenario, task.period, (trip[:2] for trip in best.trips))
    )
