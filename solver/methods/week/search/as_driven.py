"""Fills in what a planner's rounds leave open, and names the rules that they break."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.inputs.schema.problems import Problem
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import listed, quoted
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.methods.week.costs.covers import Covers
from solver.methods.week.costs.loads import capacities, covers_for, room_taken
from solver.methods.week.costs.prices import Prices, cheapest_equipment
from solver.methods.week.costs.runs import weekly_gaps
from solver.methods.week.naming import in_order
from solver.methods.week.pinned_week import pinned_rounds, routes_in
from solver.methods.week.search.steady_order import in_steady_order
from solver.plans.evaluator.day.dispatch import usual_crate
from solver.plans.evaluator.week.by_site import in_the_whole
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.evaluator.week.rounds import drive_rounds
from solver.plans.evaluator.week.vehicles import in_time
from solver.plans.plan import Plan, Route
from solver.plans.suppliers import suppliers
from solver.plans.week import visits_of
from solver.plans.wording import amount
from solver.scenario.scenario import PLANT, Round, Scenario
from solver.scenario.sourcing.standing import NO_SUPPLY, sites_apart

_REMEDY = "Change the rounds, or set keep_rounds to no and have them planned anew."
_NOTICED = 1.1  # times a vehicle's load


def as_driven(scenario: Scenario) -> tuple[tuple[Round, ...], list[Problem]]:
    """The scenario's rounds in full, with an error for each rule that they break and warnings of what they
    miss.
    """
    if scenario.plants:
        return _at_each_site(scenario)
    outlook = usual_outlook(scenario)
    usual, covers = outlook.scenario, covers_for(outlook, Prices(), usual_crate(outlook.scenario))
    visited = visits_of(usual.rounds, usual.n_sites)
    site, day = visited.nonzero()
    days = np.minimum(weekly_gaps(visited)[site, day, None], usual.products.shelf_life).astype(np.int64)
    loads = np.zeros(visited.shape)
    loads[site, day] = room_taken(usual, covers.crate, covers.demand(covers.starts(site, day), days)[0].mean)
    holds = capacities(usual, covers.crate)
    rounds = _with_vehicles(usual, usual.rounds, loads, holds)
    rounds = [one if one.in_order else _ordered(usual, one, loads) for one in rounds]
    rounds = _sharing_vehicles(usual, rounds, loads)
    rounds = list(pinned_rounds(usual, rounds, covers.crate))
    given = {(one.weekday, one.name) for one in usual.rounds if one.in_order}
    found = in_order(
        in_steady_order(usual, rounds, loads, [one for one in rounds if (one.weekday, one.name) in given])
    )

    broken = drive_rounds(usual, found, cheapest_equipment(usual, covers.prices)).broken
    problems = [
        Problem(f"{breach.message} The rule is “{breach.rule}”.", _REMEDY, "rounds") for breach in broken
    ]
    return found, problems + _shortfalls(covers, found, loads, holds)


def _at_each_site(scenario: Scenario) -> tuple[tuple[Round, ...], list[Problem]]:
    apart = sites_apart(scenario, NO_SUPPLY, suppliers(scenario, Plan()))
    rounds, problems = list[Round](), list[Problem]()
    for plant, site in apart.scenarios.items():
        own, found = as_driven(site)
        rounds += in_the_whole(scenario, apart.sourcing.sites_of(plant), own, rounds)
        problems += found
    return tuple(sorted(rounds, key=lambda one: one.weekday)), problems


def _shortfalls(covers: Covers, rounds: Sequence[Round], loads: Floats, holds: Floats) -> list[Problem]:
    """They are errors where no sale may be lost."""
    usual, strict, problems = covers.outlook.scenario, covers.strict.all(), []
    for one in rounds:
        load, most = loads[one.stops, one.weekday].sum(), holds[one.vehicle]
        if load > most * (1.0 if strict else _NOTICED) + 1e-6:
            message = (
                f"{WEEKDAYS[one.weekday]}s: Round {quoted(one.name)} has about "
                f"{amount(round(load), usual.settings.unit)} to bring, but a {usual.fleet.ids[one.vehicle]} "
                f"holds {amount(most, usual.settings.unit)}. The rule is “Vehicle capacity”."
            )
            remedy = _REMEDY if strict else "Its shops get less than they could sell."
            problems.append(Problem(message, remedy, "rounds", severity="error" if strict else "warning"))
    left_out = ~visits_of(rounds, usual.n_sites).any(axis=1) & usual.demand.any(axis=(1, 2))
    if left_out.any():
        message = f"No round visits {listed(np.array(usual.sites.names)[left_out].tolist())}."
        remedy, due = "Add them to a round, or set keep_rounds to no.", covers.outlook.due[left_out].any()
        problems.append(Problem(message, remedy, "rounds", severity="error" if due else "warning"))
    return problems


def _with_vehicles(usual: Scenario, rounds: Sequence[Round], loads: Floats, holds: Floats) -> list[Round]:
    """The heaviest rounds choose first: the cheapest type that may call, is free, and holds the load."""
    fleet, found = usual.fleet, list(rounds)
    free = usual.vehicle_counts.T * usual.most_trips
    for one in rounds:
        free[one.weekday, one.vehicle] -= one.vehicle >= 0
    for index in sorted(
        range(len(rounds)), key=lambda index: -loads[rounds[index].stops, rounds[index].weekday].sum()
    ):
        if (one := rounds[index]).vehicle < 0:
            km = np.nan_to_num(usual.km[[PLANT, *one.stops], [*one.stops, PLANT]]).sum()
            lacking = np.maximum(loads[one.stops, one.weekday].sum() - holds, 0.0)
            barred = ~usual.sites.vehicles[list(one.stops)].all(axis=0)
            cost = fleet.fixed_cost + fleet.cost_per_day + km * fleet.cost_per_km
            kind = int(np.lexsort((cost, lacking, free[one.weekday] < 1, barred))[0])
            free[one.weekday, kind] -= 1
            found[index] = replace(one, vehicle=kind)
    return found


def _ordered(usual: Scenario, one: Round, loads: Floats) -> Round:
    from solver.methods.week.touring import best_order  # it loads the kernel

    stops = best_order(usual, Route(one.weekday, one.vehicle, one.stops), loads[:, one.weekday])
    return replace(one, stops=stops, in_order=True)


def _sharing_vehicles(usual: Scenario, rounds: Sequence[Round], loads: Floats) -> list[Round]:
    """Where a day has more rounds than vehicles, each goes to the first vehicle that has time for it."""
    found = []
    for day, kind in dict.fromkeys((one.weekday, one.vehicle) for one in rounds):
        these = [one for one in rounds if (one.weekday, one.vehicle) == (day, kind)]
        if (
            not 0 < usual.vehicle_counts[kind, day] < len(these)
            or usual.most_trips[kind] == 1
            or all(one.number is not None for one in these)
        ):
            found += these
            continue
        trips: list[list[Round]] = [[] for _ in range(int(usual.vehicle_counts[kind, day]))]
        for one in sorted(
            these, key=lambda one: (one.number is None, usual.sites.closes_on[one.stops, day].min())
        ):
            number = _freest(usual, trips, one, loads[:, day]) if one.number is None else one.number
            trips += [[] for _ in range(number + 1 - len(trips))]
            trips[number].append(replace(one, number=number))
        found += [one for vehicle in trips for one in vehicle]
    return found


def _freest(usual: Scenario, vehicles: Sequence[Sequence[Round]], one: Round, loads: Floats) -> int:
    def unsuited(number: int) -> tuple[bool, bool, int]:
        routes = routes_in([*vehicles[number], one])
        return len(routes) > usual.most_trips[one.vehicle], not in_time(usual, routes, loads), len(routes)

    return min(range(len(vehicles)), key=unsuited)
