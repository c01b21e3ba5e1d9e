"""Routes changed as little as need be for their stops to keep the pins. Loads are not fitted here."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, islice, pairwise, permutations, product

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.plans.departures import best_day
from solver.plans.plan import Plan, Route
from solver.plans.suppliers import suppliers
from solver.scenario.scenario import FREE, Pins, Scenario

_TIMED_PLACES = 12  # of the shortest detours, so many are checked for hours and room
_MOST_ORDERS = 24  # of one vehicle's trips

Chain = tuple[int, ...]
"""Stops that are pinned one straight after another."""

Bulk = Sequence[tuple[Floats, Floats]]
"""What visits [site, period] take of a vehicle besides its units, and what each type holds of that."""


def numbered(scenario: Scenario, routes: Sequence[Route]) -> tuple[Route, ...]:
    """Vehicles of a type are alike, so each takes the number to which most of its stops are pinned."""
    found, pins = list(routes), scenario.pins
    if pins is None or not (periods := (pins.number != FREE).any(axis=0)).any():
        return tuple(found)
    plan = Plan(tuple(routes))
    days = [day for day in plan.vehicle_days() if periods[routes[day[0]].period]]
    own, taken = plan.vehicle_numbers(), set[tuple[int, int, int]]()
    votes = [
        Counter(
            int(n) for trip in day for n in pins.number[routes[trip].stops, routes[trip].period] if n >= 0
        )
        for day in days
    ]
    for day, wanted in sorted(zip(days, votes, strict=True), key=lambda one: -one[1].total()):
        kind = routes[day[0]][:2]
        choices = (*(number for number, _ in wanted.most_common()), own[day[0]], *range(len(routes)))
        number = next(number for number in choices if (*kind, number) not in taken)
        taken.add((*kind, number))
        for trip in day:
            found[trip] = found[trip]._replace(number=number)
    return tuple(found)


def misplaced(scenario: Scenario, routes: Sequence[Route]) -> Bools:
    """[site, period]: where a visit is missing, forbidden, or not as it is pinned."""
    wrong, pins = scenario.required_visits.copy(), scenario.pins
    if pins is None:
        return wrong
    plan = Plan(tuple(routes))
    for route in plan.routes:
        wrong[route.stops, route.period] = False
    for route, number in zip(plan.routes, plan.vehicle_numbers(), strict=True):
        stops = route.stops, route.period
        wrong[stops] |= pins.visit[stops] == 0
        before = (scenario.homes[route.vehicle], *route.stops)[:-1]
        for pinned, found in ((pins.vehicle, route.vehicle), (pins.number, number), (pins.after, before)):
            wrong[stops] |= (pinned[stops] != FREE) & (pinned[stops] != found)
    return wrong


def keeps_order(scenario: Scenario, period: int, stops: Sequence[int]) -> bool:
    """Whether each of a trip's stops follows the one that it is pinned after."""
    if scenario.pins is None:
        return True
    after = scenario.pins.after[:, period]
    first_is_first = after[stops[0]] < scenario.n_plants
    return first_is_first and all(after[site] in (FREE, before) for before, site in pairwise(stops))


def with_stops_before(pins: Pins, visits: Bools) -> Bools:
    """[site, period]: these visits, and those that are pinned before any of them."""
    visits, n_plants = visits.copy(), len(pins.capacity)
    while True:
        site, period = np.nonzero(visits & (pins.after >= n_plants))
        if visits[pins.after[site, period], period].all():
            return visits
        visits[pins.after[site, period], period] = True


def as_pinned(
    scenario: Scenario,
    routes: Sequence[Route],
    units: Floats,
    bulk: Bulk = (),
    *,
    all_visits: bool = True,
) -> list[Route]:
    """Each position keeps its vehicle, even if it loses all its stops, and new routes come last.

    Other stops make way where a vehicle gets too late or too full, given the `units` [site, period] that
    visits bring. Pins that contradict the fleet or the hours leave routes that break those rules. Without
    `all_visits`, a missing visit that may go anywhere is left to the caller.
    """
    found, wrong = list(routes), misplaced(scenario, routes)
    if (pins := scenario.pins) is not None and not all_visits:
        wrong &= with_stops_before(pins, pins.placed) | (pins.visit == 0)
    for period in np.flatnonzero(wrong.any(axis=0)).tolist():
        limits = [(units, scenario.fleet.capacity), *bulk]
        found = _PinnedDay(scenario, found, period, units[:, period], limits).mended(wrong[:, period])
    return found


class _PinnedDay:
    def __init__(
        self, scenario: Scenario, routes: list[Route], period: int, units: Floats, bulk: Bulk
    ) -> None:
        assert scenario.pins is not None
        self.scenario, self.period, self.units, self.pins = scenario, period, units, scenario.pins
        self.bulk, self.suppliers = bulk, suppliers(scenario, Plan(tuple(routes)))
        self.after, self.km = self.pins.after[:, period], np.nan_to_num(scenario.km)
        numbers = Plan(tuple(routes)).vehicle_numbers()
        self.routes = [
            route._replace(number=number, departure=None) if route.period == period else route
            for route, number in zip(routes, numbers, strict=True)
        ]

    def mended(self, wrong: Bools) -> list[Route]:
        chains = self._chains()
        moved = [chain for chain in chains if wrong[list(chain)].any()]
        staying = {site for chain in chains if chain not in moved for site in chain}
        self._remove({site for trip in self._trips() for site in self.routes[trip].stops} - staying)
        moved.sort(key=lambda chain: (self.after[chain[0]] == FREE, -len(chain)))
        drivers = {self._insert(chain) for chain in moved}
        free = {
            chain[0] for chain in chains if len(chain) == 1 and not self.pins.placed[chain[0], self.period]
        }
        for driver in sorted(drivers):
            if self._trouble(day := [self.routes[trip] for trip in self._trips(driver)]):
                others = sorted(free & {site for trip in day for site in trip.stops})
                self._remove(set(others))
                for site in sorted(others, key=lambda site: -self.km[self.suppliers[site], site]):
                    self._insert((site,))
        for driver in drivers:
            trips = self._trips(driver)
            for trip, route in zip(trips, self._best_order([self.routes[i] for i in trips])[1], strict=True):
                self.routes[trip] = route
        return self.routes

    def _trips(self, driver: tuple[int, int | None] | None = None) -> list[int]:
        return [
            index
            for index, route in enumerate(self.routes)
            if route.period == self.period and route.stops and driver in (None, (route.vehicle, route.number))
        ]

    def _chains(self) -> list[Chain]:
        """Of all the day's stops. One that is free is a chain of its own."""
        visits, allowed = self.pins.required.copy(), self.scenario.may_visit[:, self.period]
        for trip in self._trips():
            visits[self.routes[trip].stops, self.period] = True
        wanted = with_stops_before(self.pins, visits & (self.pins.visit != 0))[:, self.period]
        sites = np.flatnonzero(wanted).tolist()
        follower, chains = {int(self.after[site]): site for site in sites}, []
        for chain in (
            [site] for site in sites if self.after[site] < self.scenario.n_plants and allowed[site]
        ):
            while chain[-1] in follower and allowed[follower[chain[-1]]]:
                chain.append(follower[chain[-1]])
            chains.append(tuple(chain))
        return chains

    def _remove(self, sites: set[int]) -> None:
        for trip in self._trips():
            stops = tuple(site for site in self.routes[trip].stops if site not in sites)
            self.routes[trip] = self.routes[trip]._replace(stops=stops)

    def _drivers(self, chain: Chain) -> Iterator[tuple[int, int]]:
        """The vehicles that may serve it: those that are out, and one more of each type."""
        stops, counts = (chain, self.period), self.scenario.vehicle_counts[:, self.period]
        pinned, number = int(self.pins.vehicle[stops].max()), int(self.pins.number[stops].max())
        first = self.after[chain[0]]
        possible = self.scenario.sites.vehicles[list(chain)].all(axis=0) & (counts > max(number, 0))
        possible &= self.scenario.homes == (self.suppliers[chain[0]] if first == FREE else first)
        kinds = [pinned] if pinned != FREE else np.flatnonzero(possible).tolist() or [0]
        for kind in kinds:
            out = {
                self.routes[trip].number or 0 for trip in self._trips() if self.routes[trip].vehicle == kind
            }
            unused = next(n for n in count() if n not in out)
            yield from ((kind, n) for n in ([number] if number != FREE else [*sorted(out), unused]))

    def _insert(self, chain: Chain) -> tuple[int, int]:
        """Where it breaks the fewest limits, and then drives the least. Returns the vehicle."""
        km, places, new = self.km, [], []
        for driver in self._drivers(chain):
            home = self.scenario.homes[driver[0]]
            new.append((km[home, chain[0]] + km[chain[-1], home], driver, len(self.routes), 0))
            for trip in self._trips(driver) if self.scenario.settings.transport == "routes" else ():
                for at, (before, beyond) in enumerate(pairwise((home, *self.routes[trip].stops, home))):
                    if self.after[beyond] != before and self.after[chain[0]] in (FREE, before):
                        detour = km[before, chain[0]] + km[chain[-1], beyond] - km[before, beyond]
                        places.append((detour, driver, trip, at))
        shortest = {place[2]: place for place in sorted(places, reverse=True)}
        tried, before_it = [], dict[tuple[int, int], float]()
        for detour, driver, trip, at in {*sorted(places)[:_TIMED_PLACES], *shortest.values(), *new}:
            day = {index: self.routes[index] for index in self._trips(driver)}
            old = day.get(trip, Route(self.period, driver[0], (), driver[1]))
            route = old._replace(stops=(*old.stops[:at], *chain, *old.stops[at:]))
            if driver not in before_it:
                before_it[driver] = self._trouble(list(day.values()))
            trouble = self._trouble(list((day | {trip: route}).values())) - before_it[driver]
            tried.append((round(trouble, 6), detour, driver, trip, route))
        *_, driver, trip, route = min(tried)
        self.routes[trip : trip + 1] = [route]
        return driver

    def _trouble(self, trips: list[Route]) -> float:
        return self._best_order(trips)[0]

    def _best_order(self, trips: list[Route]) -> tuple[float, Sequence[Route]]:
        """No pin says in which order a vehicle drives its trips, and the kernel cannot swap two chains."""
        best: tuple[float, Sequence[Route]] = np.inf, trips
        for order in islice(permutations(trips), _MOST_ORDERS if self.scenario.has_clock else 1):
            if (trouble := self._beyond_limits(order)) < best[0] - 1e-9:
                best = trouble, order
            if best[0] < 1e-9:
                break
        return best

    def _beyond_limits(self, trips: Sequence[Route]) -> float:
        """How far one vehicle's day is from keeping the limits, in hours and vehicle loads."""
        if not trips:
            return 0.0
        scenario, kind = self.scenario, trips[0].vehicle
        absent = (trips[0].number or 0) >= scenario.vehicle_counts[kind, self.period]
        trouble = 1e6 * (absent + max(len(trips) - scenario.most_trips[kind], 0))
        for trip, (loads, holds) in product(trips, self.bulk):
            trouble += max(loads[trip.stops, self.period].sum() / max(holds[kind], 1e-9) - 1, 0)
        if scenario.has_clock:
            day = best_day(scenario, trips, [self.units] * len(trips))
            trouble += day.overdue / 60 + max(day.shift / 60 - scenario.fleet.max_hours[kind], 0)
        return float(trouble)
