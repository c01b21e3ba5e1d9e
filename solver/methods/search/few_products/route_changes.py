"""For tiny networks: anneals routes with the whole model as the judge, so that nothing is estimated."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Bools
from solver.methods.model.goal import Goal
from solver.methods.model.matrix import Model
from solver.methods.model.program import Effort
from solver.methods.search.quantities.by_program import RouteProgram
from solver.plans.plan import Route
from solver.scenario.scenario import PLANT, Scenario

_CHANGES = (0.05, 0.25, 0.5, 0.62, 0.85)  # running sums of the chances of each kind in `changed`
_TRIES = 40  # the sets of routes that a walk judges


def _removed(routes: Sequence[Route], period: int, site: int) -> list[Route]:
    rest = (
        route._replace(stops=tuple(stop for stop in route.stops if (route.period, stop) != (period, site)))
        for route in routes
    )
    return [route for route in rest if route.stops]


def _free_trips(scenario: Scenario, routes: Sequence[Route], period: int) -> list[Route]:
    """Empty routes: for one unused vehicle of each type, and for those that may make another trip."""
    free = []
    for vehicle, (count, most) in enumerate(
        zip(scenario.vehicle_counts[:, period], scenario.most_trips, strict=True)
    ):
        numbers = [route.number for route in routes if route[:2] == (period, vehicle)]
        trips = Counter(number for number in numbers if number is not None)
        free += [Route(period, vehicle, (), number) for number, made in trips.items() if made < most]
        if len(trips) + numbers.count(None) < count:
            unused = min(set(range(len(trips) + 1)) - set(trips))
            free.append(Route(period, vehicle, (), unused if most > 1 else None))
    return free


def _inserted(
    scenario: Scenario, routes: Sequence[Route], period: int, site: int, random: np.random.Generator
) -> list[Route]:
    """The visit goes where its detour is short, give or take, or into a route of its own."""
    routes, km = _removed(routes, period, site), np.nan_to_num(scenario.km)
    for trip in _free_trips(scenario, routes, period):
        routes.insert(0 if trip.number is not None and random.random() < 0.5 else len(routes), trip)
    places = []
    for index, route in enumerate(routes):
        path = (PLANT, *route.stops, PLANT)
        for at in range(len(path) - 1 if route.period == period else 0):
            detour = km[path[at], site] + km[site, path[at + 1]] - km[path[at], path[at + 1]]
            places.append(((abs(detour) + 0.2 * km[PLANT, site]) * random.lognormal(0, 0.7), index, at))
    if not places:  # no vehicle is there in this period
        return routes
    _, index, at = min(places)
    routes[index] = routes[index]._replace(stops=(*routes[index].stops[:at], site, *routes[index].stops[at:]))
    return [route for route in routes if route.stops]


def _other_vehicles(scenario: Scenario, routes: Sequence[Route], route: Route) -> list[int]:
    used = Counter(other.vehicle for other in routes if other.period == route.period)
    counts = enumerate(scenario.vehicle_counts[:, route.period])
    return [vehicle for vehicle, count in counts if vehicle != route.vehicle and used[vehicle] < count]


def changed(scenario: Scenario, routes: list[Route], random: np.random.Generator) -> list[Route]:
    """Adds, drops or moves a visit, changes a route's direction or vehicle, or copies another period."""
    period, site = int(random.integers(scenario.n_periods)), int(random.integers(1, scenario.n_sites))
    nearby = int(np.clip(period + random.choice([-1, 1]), 0, scenario.n_periods - 1))
    visiting = next((route for route in routes if route.period == period and site in route.stops), None)
    kind, (copying, switching, inserting, reversing, dropping) = random.random(), _CHANGES
    if kind < copying:
        copies = [route._replace(period=period) for route in routes if route.period == nearby]
        return [route for route in routes if route.period != period] + copies
    if visiting is not None and kind < switching and (others := _other_vehicles(scenario, routes, visiting)):
        other = visiting._replace(vehicle=int(random.choice(others)))
        return [other if route is visiting else route for route in routes]
    if visiting is None or kind < inserting:
        return _inserted(scenario, routes, period, site, random)
    if kind < reversing:
        return [route._replace(stops=route.stops[::-1]) if route is visiting else route for route in routes]
    fewer = _removed(routes, period, site)
    return fewer if kind < dropping else _inserted(scenario, fewer, nearby, site, random)


def tinker(
    model: Model,
    routes: Sequence[Route],
    setups: Bools,
    goal: Goal,
    temperature: float,
    effort: Effort,
    random: np.random.Generator,
) -> list[Route]:
    """The best routes met in a short walk from the given ones, judged with nothing required to be whole."""
    losses: dict[frozenset[Route], float] = {}

    def loss(candidate: list[Route]) -> float:
        if (key := frozenset(candidate)) not in losses:
            losses[key] = RouteProgram(model, candidate, setups, None).relaxed_loss(goal, effort)
        return losses[key]

    current = list(routes)
    for _ in range(_TRIES):
        candidate = current
        for _ in range(random.choice((1, 1, 2, 2, 3))):
            candidate = changed(model.scenario, candidate, random)
        if loss(candidate) <= loss(current) + random.exponential(temperature):
            current = candidate
        if not effort.seconds:
            break
    return sorted(min(losses, key=losses.__getitem__))
