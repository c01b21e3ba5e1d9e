"""A week's rounds, changed as little as need be to keep the pins that go by weekday."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.week.costs.loads import capacities, room_taken
from solver.methods.week.naming import named
from solver.plans.evaluator.week.by_site import site_weeks, whole_week
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.pinned_routes import as_pinned, misplaced
from solver.plans.plan import Plan, Route
from solver.plans.week import Week, visits_of
from solver.scenario.scenario import PLANT, Round, Scenario


def routes_in(rounds: Sequence[Round]) -> list[Route]:
    return [Route(one.weekday, one.vehicle, one.stops, one.number) for one in rounds]


def pinned_rounds(usual: Scenario, rounds: Sequence[Round], crate: int) -> tuple[Round, ...]:
    """Rounds keep their names."""
    if not misplaced(usual, routes_in(rounds)).any():
        return tuple(rounds)
    visits = np.maximum(visits_of(rounds, usual.n_sites).sum(axis=1), 1)
    each = room_taken(usual, crate, usual.demand.sum(axis=2) / visits[:, None])
    loads = np.repeat(each[:, None], usual.n_periods, axis=1)
    routes = as_pinned(usual, routes_in(rounds), loads, [(loads, capacities(usual, crate))])
    numbered = zip(routes, Plan(tuple(routes)).vehicle_numbers(), strict=True)  # naming changes their order
    routes = [route._replace(number=number) for route, number in numbered if route.stops]
    return named(routes, usual.n_sites, rounds, fewest_changes=True)


def pinned_week(scenario: Scenario, week: Week) -> Week:
    """The same week, if it keeps them already. An added visit gets the shelf's mean buffer."""
    if scenario.pins is None:
        return week
    if week.supply:
        apart, weeks = site_weeks(scenario, week)
        pinned = {plant: pinned_week(apart.scenarios[plant], own) for plant, own in weeks.items()}
        return week if pinned == weeks else whole_week(scenario, week.supply, apart, pinned)
    usual = usual_outlook(scenario).scenario
    rounds, runs = pinned_rounds(usual, week.rounds, week.crate), pinned_runs(usual, week.runs)
    if rounds == week.rounds and np.array_equal(runs, week.runs, equal_nan=True):
        return week
    visits, known = visits_of(rounds, usual.n_sites), ~np.isnan(week.buffers)
    mean = np.nansum(week.buffers, axis=2, keepdims=True) / np.maximum(known.sum(axis=2, keepdims=True), 1)
    buffers = np.where(visits[:, None], np.where(week.visits[:, None], week.buffers, mean), np.nan)
    return replace(week, rounds=rounds, runs=runs, buffers=buffers)


def pinned_runs(usual: Scenario, runs: Floats) -> Floats:
    """[product, weekday], as a week's."""
    if usual.pins is None:
        return runs
    output = usual.pins.quantity[PLANT]
    return np.where(output > 0, np.nan_to_num(runs), np.where(output == 0, np.nan, runs))
