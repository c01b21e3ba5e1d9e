"""Routes for given loads, with the fleet or the hours eased step by step until they fit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.edit import apply_changes
from solver.methods.exact.subproblems import ended
from solver.methods.model.program import Effort
from solver.methods.no_plan.changes import find_limits
from solver.methods.no_plan.obstacles import Obstacle
from solver.methods.routing import Loads, driving_rates, route_period
from solver.plans.lone_trips import lone_shifts, lone_trips
from solver.plans.plan import Route
from solver.scenario.build import build_scenario
from solver.scenario.scenario import PLANT, Scenario

_ROUTING_ITERATIONS = 400
_STEPS = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 1, 2, 4, 8, 30, 1000)
"""By what shares a limit is stretched, one after another, until the loads can be routed."""

Routed = dict[int, Sequence[Route]]


def with_fleet(scenario: Scenario, **changed: Floats | float) -> Scenario:
    """One number stands for all types. Further vehicles are there in every period."""
    columns = {name: np.full(len(scenario.fleet.ids), values) for name, values in changed.items()}
    if "count" in columns and (fewer := scenario.fleet.fewer) is not None:
        limited = np.isfinite(scenario.fleet.count)
        added = np.subtract(columns["count"], scenario.fleet.count, out=np.ones(len(fewer)), where=limited)
        columns["fewer"] = fewer + added[:, None]
    return replace(scenario, fleet=replace(scenario.fleet, **columns))  # type: ignore[arg-type]


def with_closing(scenario: Scenario, closes: Floats) -> Scenario:
    """`closes` is [site, period]."""
    return replace(scenario, sites=replace(scenario.sites, closes=closes.max(1), closes_on=closes))


def without_access_rules(scenario: Scenario) -> Scenario:
    return replace(scenario, sites=replace(scenario.sites, vehicles=np.ones_like(scenario.sites.vehicles)))


def largest_vehicle(scenario: Scenario) -> int:
    fleet = scenario.fleet
    per_crate = scenario.crates.capacity.max() if scenario.crates else np.inf
    loads = np.minimum(fleet.capacity, fleet.crate_capacity * per_crate)
    return int(np.lexsort((fleet.speed_kmh, loads, fleet.count > 0))[-1])


def reachable(scenario: Scenario, loads: Loads) -> Scenario:
    """The scenario, with hours and shifts long enough for a trip to each stop alone."""
    kind = largest_vehicle(scenario)
    visited, closes = np.sum(loads, 0) > 0, scenario.sites.closes_on.copy()
    if scenario.has_windows and visited.any():
        arrival, back = lone_trips(scenario, loads.units.max(1))
        usable = (scenario.fleet.count > 0) | (np.arange(back.shape[2]) == kind)
        quickest = np.where(usable, back, np.inf).argmin(2)[..., None]
        arrival, back = (
            np.take_along_axis(times, quickest, 2)[..., 0] * visited for times in (arrival, back)
        )
        needed = np.ceil(arrival) * (scenario.settings.time_windows == "hard")
        needed[PLANT] = np.ceil(back.max(0))
        closes = np.maximum(closes, needed if scenario.uses("hours") else needed.max(1, keepdims=True))
    if scenario.uses("max_hours") and visited.any():
        fleet = scenario.fleet
        unloading = loads.units.max(1)[:, None] * fleet.unload_minutes_per_unit
        hours = np.ceil((lone_shifts(scenario) + unloading)[visited.any(1)]) / 60
        excess = np.where(scenario.sites.vehicles[visited.any(1)], hours / fleet.max_hours, np.inf)
        needed = np.where(excess == excess.min(1, keepdims=True), hours, 0).max(0)
        scenario = with_fleet(scenario, max_hours=np.maximum(fleet.max_hours, needed))
    return with_closing(scenario, closes)


def _ladders(scenario: Scenario) -> Iterator[list[tuple[float, Scenario]]]:
    """Each way to make routing easier, as ever larger steps with their size."""
    fleet, (closes, scale) = scenario.fleet, find_limits(scenario)["closes_on"]
    largest = np.arange(len(fleet.ids)) == largest_vehicle(scenario)

    def larger(scenario: Scenario, step: float) -> Scenario:
        factor = 1 + step * largest
        return with_fleet(
            scenario, capacity=fleet.capacity * factor, crate_capacity=fleet.crate_capacity * factor
        )

    def later(step: float, where: Floats) -> Scenario:
        return with_closing(scenario, closes + np.ceil(step * np.where(where[:, None], scale, 0)))

    yield from _ladders_of_rules(scenario)
    yield [(0.0, larger(scenario, step)) for step in _STEPS[: 5 if scenario.has_windows else None]]
    count = min(max(fleet.count[largest][0], 1), scenario.n_retailers)
    extras = sorted({1, 2, 3, *(int(np.ceil(step * count)) for step in _STEPS)})
    yield [(extra / count, with_fleet(scenario, count=fleet.count + extra * largest)) for extra in extras]
    if scenario.has_windows:
        yield [(step, later(step, np.arange(scenario.n_sites) == PLANT)) for step in _STEPS[:7]]
        yield [(step, later(step, np.ones(scenario.n_sites))) for step in _STEPS[:9]]
    # When no single kind of change is enough.
    roomy = with_fleet(scenario, count=fleet.count + scenario.n_retailers * largest)
    roomy = without_access_rules(with_fleet(roomy, max_kg=np.inf, max_hours=np.inf))
    unhurried = with_closing(roomy, np.full_like(closes, np.inf))
    yield [(np.inf, larger(unhurried, step)) for step in (0, 1000)]


def _ladders_of_rules(scenario: Scenario) -> Iterator[list[tuple[float, Scenario]]]:
    fleet = scenario.fleet
    for column in ("max_kg", "max_hours"):
        if scenario.uses(column):
            now = getattr(fleet, column)
            yield [(step, with_fleet(scenario, **{column: now * (1 + step)})) for step in _STEPS]
    if scenario.uses("max_trips"):
        one_more = with_fleet(scenario, max_trips=fleet.max_trips + (fleet.max_trips > 1))
        yield [(1 / fleet.max_trips.max(), one_more)]
    if scenario.uses("vehicles"):
        yield [(1 / len(fleet.ids), without_access_rules(scenario))]


def _route(scenario: Scenario, period: int, loads: Loads, effort: Effort) -> Sequence[Route] | None:
    rates = driving_rates(scenario, {"distance": 1.0})
    return route_period(
        scenario, period, loads, rates, iterations=_ROUTING_ITERATIONS, first_fit=True, over=ended(effort)
    )


def _busiest_first(loads: Loads) -> list[int]:
    return np.argsort(-loads.units.sum(0), kind="stable").tolist()


def _without_easing(scenario: Scenario, loads: Loads, effort: Effort) -> tuple[Routed, bool]:
    """The periods that fit as things are, and whether any did not although it had all its iterations."""
    routed, failed = {}, False
    for period in _busiest_first(loads):
        if not effort.seconds:
            break
        if (routes := _route(scenario, period, loads, effort)) is not None:
            routed[period] = routes
        elif effort.seconds and not failed:
            failed, effort = True, effort.share(0.2)
    return routed, failed


def _climb(steps: list[Scenario], loads: Loads, routed: Routed, effort: Effort) -> Scenario | None:
    """Adds the periods that `routed` lacks, the busiest first, and returns the step that they took.

    Steps are skipped if the top would not otherwise be reached in time.
    """
    step, seconds = 0, effort.seconds
    for period in _busiest_first(loads):
        while period not in routed:
            if step == len(steps) or not effort.seconds:
                return None
            if (routes := _route(steps[step], period, loads, effort.share(0.3))) is not None:
                routed[period] = routes
            else:
                spent = 1 - effort.seconds / seconds if seconds < np.inf else 0.0
                step = max(step + 1, min(int(spent * len(steps)), len(steps) - 1))
    return steps[step]


def eased_routes(
    scenario: Scenario, loads: Loads, effort: Effort, worth: Callable[[float], bool]
) -> Iterator[tuple[Scenario | None, list[Route]]]:
    """Routes under each kind of easing whose size is `worth` trying, with the scenario as it was eased.

    That is None if no easing was needed. Nothing is eased merely because time ran out: routes that were
    not found for lack of it say nothing about the fleet.
    """

    def in_order(routed: Routed) -> list[Route]:
        return [route for period in sorted(routed) for route in routed[period]]

    fitting, failed = _without_easing(scenario, loads, effort)
    if len(fitting) == scenario.n_periods:
        yield None, in_order(fitting)
    for ladder in _ladders(scenario) if failed else ():
        routed = dict(fitting)
        if eased := _climb([step for size, step in ladder if worth(size)], loads, routed, effort.share(0.4)):
            yield eased, in_order(routed)


def after(scenario: Scenario, obstacles: list[Obstacle]) -> Scenario:
    """With the changes that remove them."""
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    return build_scenario(apply_changes(scenario.tables, changes)) if changes else scenario
