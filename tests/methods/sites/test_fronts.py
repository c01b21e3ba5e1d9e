"""Fronts of the example with two bakeries and a depot, and the moves between sites."""

import numpy as np
import pytest

from solver.methods.job.options import Options
from solver.methods.model.program import Effort
from solver.methods.sites.shops.assignment import assigned
from solver.methods.sites.shops.borders import Borders
from solver.methods.sites.shops.costs import ShopCosts
from solver.methods.sites.sums import best_sums
from solver.methods.sites.terms import Terms
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.front.front import Solution
from solver.plans.plan import Plan, Route, rows
from solver.scenario.load import load_scenario
from tests.several_sites import D, P, two_sites


def test_sums_weigh_a_mean_by_demand_and_leave_out_those_that_are_beaten():
    def front(*points):
        return [Solution(Plan(), {"cost": cost, "age": age}) for cost, age in points]

    choices, losses = best_sums([front((10, 2), (11, 0)), front((5, 2), (9, 0))], [3, 1], ("cost", "age"))
    assert choices.tolist() == [[0, 0], [1, 0], [1, 1]]
    assert losses.tolist() == [[15, 2], [16, 0.5], [20, 0]]


def shops_at(*places, **cart):
    shops = [{"id": f"S{index}", "x": x, "y": 0} for index, x in enumerate(places)]
    vehicles = [
        {"vehicle": "van", "cost_per_km": 1},
        {"vehicle": "cart", "cost_per_km": 1, "home": "D", **cart},
    ]
    demand, trunks = [{"retailer": shop["id"], 1: 5} for shop in shops], [{"from": "P", "to": "D"}]
    return ShopCosts(
        Terms(two_sites(retailers=shops, demand=demand, vehicles=vehicles, trunks=trunks)), "cost"
    )


@pytest.mark.parametrize(
    ("cart", "sites"),
    [
        ({}, [P, D, D]),
        ({"count": 1, "capacity": 6}, [P, P, D]),
        ({"max_hours": 1, "speed_kmh": 60}, [P, P, D]),
    ],
)
def test_a_shop_goes_to_the_nearer_site_unless_its_fleet_is_full_or_too_slow(cart, sites):
    assert assigned(shops_at(10, 55, 99, **cart), np.ones(2, bool), Effort())[2:].tolist() == sites


def test_a_border_shop_moves_to_a_route_that_passes_it():
    deliveries = rows("deliveries", route=[0, 1], site=[2, 3], quantity=5)
    plan = Plan((Route(0, 0, (2,)), Route(0, 1, (3,))), deliveries=deliveries)
    borders = Borders(shops_at(60, 55), np.array([P, D, P, D]), plan)
    borders.move_those_that_gain(np.random.default_rng(0))
    moved = borders.result()
    assert len(set(borders.served_from[2:])) == len(set(moved.deliveries["route"])) == 1
    assert sorted(moved.routes[moved.deliveries["route"][0]].stops) == [2, 3]


@pytest.mark.slow
def test_a_front_is_found_continued_and_filled_in():
    scenario, options = (
        load_scenario("two-bakeries").certain,
        Options(objectives=("profit", "age"), iterations=4, points=5),
    )
    first = solve(scenario, options).front
    assert len(first) >= 3
    assert all(evaluate(scenario, found.plan).feasible for found in first)
    ends = first[0], first[-1]
    more = solve(scenario, options, start=[found.plan for found in ends], between=ends).front
    assert len(more) > 2
    assert (more.losses().min(axis=0) <= first.losses().min(axis=0) + 1e-6).all()


@pytest.mark.slow
def test_deliveries_get_buffers_for_expected_objectives():
    options = Options(objectives=("expected_profit", "availability"), iterations=2, points=4)
    front = solve(load_scenario("two-bakeries"), options).front
    assert len(front) > 1
    assert front[-1].measures["availability"] > 0.95


@pytest.mark.slow
def test_a_week_leaves_life_for_the_goods_that_stay_unsold(monkeypatch):
    def profit():
        options = Options(objectives=("weekly_profit",), iterations=1, points=1)
        return solve(load_scenario("two-bakeries"), options).front[0].measures["weekly_profit"]

    with_a_price = profit()
    monkeypatch.setattr(Terms, "age_price", 0.0)
    assert with_a_price > 1.05 * profit()
