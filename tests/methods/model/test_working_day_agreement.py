"""The model against the evaluator and against trying everything, under the rules of the working day."""

import random
from itertools import permutations, product

import numpy as np
import pytest

from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.given import GivenRoutes
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort, Program
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Plan, Route, rows
from solver.scenario.build import build_scenario
from tests.methods.model.measures import measures_at
from tests.methods.model.test_agreement import feasible_cases, optimum, some
from tests.random_scenarios import FEATURES, WORKING_DAY

WEIGHTS = {"profit": 1, "service": 50, "co2": 0.2}


def mixed(seed):
    return some(FEATURES, seed, 0.15) + some(WORKING_DAY, -seed - 1, 0.35)


def loss(measures):
    return -measures["profit"] - 50 * measures["service"] + 0.2 * measures["co2"]


@pytest.mark.slow
@pytest.mark.parametrize("batch", (2, 3))
def test_every_form_of_the_model_agrees_with_the_evaluator(batch):
    for scenario, plan, measures in feasible_cases(
        range(10 * batch, 10 * batch + 10), mixed, WEIGHTS, retailers=2
    ):
        evaluation = evaluate(scenario, plan)
        assert evaluation.broken == ()
        assert {name: evaluation.measures[name] for name in measures} == pytest.approx(measures, abs=1e-4)
        if scenario.settings.transport == "routes":
            assert Program(build_model(scenario, "visits")).relax(Effort()).values is not None
            units = np.zeros((scenario.n_sites, scenario.n_periods))
            units[evaluation.legs.site, evaluation.legs.period] = evaluation.legs.delivered
            program = GivenRoutes(build_model(scenario, "given"), plan.routes, units)
            program.aim(Goal(WEIGHTS))
            values = program.settle(program.solve(Effort(), sure=True).values, Effort())
            again = evaluate(scenario, extract_plan(program.model, values, plan.routes))
            assert program.drivable and again.broken == ()
            assert loss(again.measures) == pytest.approx(loss(measures), abs=1e-4)
            assert loss(measures_at(program.totals, values)) == pytest.approx(loss(measures), abs=1e-4)


def one_day(seed):
    draw = random.Random(seed)
    shops = [
        {"id": f"S{i}", "x": draw.randint(-20, 20), "y": draw.randint(-20, 20), "service_minutes": 5}
        | {"opens": f"{(hour := draw.randint(5, 8))}:00", "closes": f"{hour + draw.randint(1, 2)}:30"}
        for i in range(4)
    ]
    van = {"vehicle": "van", "count": 2, "capacity": draw.choice([6, 9, 14]), "cost_per_km": 0.5}
    van |= {"max_trips": draw.choice([2, 3]), "max_hours": draw.choice([3, 4]), "cost_per_hour": 20}
    van |= {"cost_per_day": draw.choice([0, 40]), "unload_minutes_per_unit": draw.choice([0, 2])}
    plant = {"id": "P", "x": 0, "y": 0, "opens": "05:00", "closes": "11:00", "service_minutes": 15}
    demand = [{"retailer": shop["id"], "1": draw.randint(3, 6)} for shop in shops]
    return build_scenario({"plant": [plant], "retailers": shops, "demand": demand, "vehicles": [van]})


def every_plan(scenario):
    """Between one stop and the next, the van drives on, reloads, or hands over to the second van."""
    sites, wanted = np.arange(1, scenario.n_sites), scenario.demand[1:, 0, 0]
    for order, gaps in product(permutations(sites.tolist()), product("drh", repeat=len(sites) - 1)):
        trips, number = [[0, order[0]]], 0
        for site, gap in zip(order[1:], gaps, strict=True):
            number += gap == "h"
            trips += [] if gap == "d" else [[number]]
            trips[-1].append(site)
        if number < 2 and all(wanted[np.array(t[1:]) - 1].sum() <= scenario.fleet.capacity[0] for t in trips):
            route = [next(i for i, trip in enumerate(trips) if site in trip[1:]) for site in sites]
            yield Plan(
                routes=tuple(Route(0, 0, tuple(stops), number) for number, *stops in trips),
                production=rows("production", quantity=wanted.sum()),
                deliveries=rows("deliveries", route=route, site=sites, quantity=wanted),
                sales=rows("sales", site=sites, quantity=wanted),
            )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_the_cheapest_shifts_are_those_found_by_trying_all(seed):
    scenario = one_day(seed)
    tried = (evaluate(scenario, with_best_departures(scenario, plan)) for plan in every_plan(scenario))
    cheapest = min((each.measures["cost"] for each in tried if each.feasible), default=None)
    best = optimum(scenario, {"cost": 1})
    assert (best and best[1]["cost"]) == pytest.approx(cheapest, abs=1e-4)
