import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from solver import Options, build_scenario, evaluate, solve
from solver.methods.fitting.fit import fit_plan
from solver.methods.practices.supply import Replenishment
from solver.plans.plan import Route
from tests.plans.tiny import BOX, A, B, crated, one_tour, tiny
from tests.random_scenarios import random_tables


def demand(a=(4, 6), b=(2, 3)):
    return [{"retailer": "A", "1": a[0], "2": a[1]}, {"retailer": "B", "1": b[0], "2": b[1]}]


def fitted(scenario, plan, made_for=None):
    found = evaluate(scenario, fit_plan(scenario, plan, made_for))
    assert found.broken == ()
    return found


def received(found):
    return found.goods.received[1:, 0].tolist()


def test_a_plan_that_keeps_the_rules_is_left_alone():
    assert received(fitted(tiny(), one_tour(a=30))) == [[30, 0], [5, 0]]


@pytest.mark.parametrize(("later", "load"), [(5, 11), (9, 15)])
def test_a_load_and_its_run_move_with_the_demand_and_keep_their_buffer(later, load):
    found = fitted(tiny(demand=demand(a=(4, later))), one_tour(a=12))
    assert received(found) == [[load, 0], [5, 0]]
    assert found.goods.produced.tolist() == [[load + 5, 0]]


def test_more_demand_takes_whole_cases_batches_and_crates():
    scenario = tiny(
        demand=demand(a=(4, 7)), milk={"case_size": 5}, production={"batch_size": 15}, crates=[BOX]
    )
    found = fitted(scenario, crated())
    assert received(found) == [[10, 5], [5, 0]]
    assert (found.goods.produced.sum(), found.crates.bought.sum()) == (30, 3 + 2 + 2)


def test_a_buffer_gives_way_before_any_demand_when_the_van_is_smaller():
    assert received(fitted(tiny(van={"capacity": 16}), one_tour(b=9))) == [[10, 0], [6, 0]]


def test_what_cannot_be_made_is_lost_where_that_is_allowed():
    found = fitted(tiny(production={"capacity": 12}, milk={"lost_sale_cost": 1}), one_tour())
    assert found.shortages.lost.sum() == 3


def test_stock_that_was_found_takes_the_place_of_a_load_that_has_no_room():
    scenario = tiny(a={"capacity": 10}, stock=[{"site": "A", "age": 0, "quantity": 3}])
    found = fitted(scenario, one_tour())
    assert (received(found), found.goods.produced.sum()) == ([[7, 0], [5, 0]], 12)


def test_a_shop_that_is_gone_leaves_its_route_and_its_run():
    scenario = tiny(retailers=[{"id": "B", "x": 3, "y": 0}], demand=demand()[1:])
    found = fitted(scenario, one_tour(), made_for=tiny())
    assert (found.plan.routes, received(found)) == ((Route(0, 0, (1,)),), [[5, 0]])
    assert found.goods.produced.sum() == 5


def test_a_stop_that_moves_to_another_van_takes_its_load_and_crates():
    routes = (Route(0, 0, (A,)), Route(1, 0, (A,)), Route(0, 0, (B,)))
    legs = fitted(tiny(crates=[BOX], van={"count": 2}), crated(routes=routes)).legs
    assert (legs.delivered[legs.site == B], legs.crates_delivered[legs.site == B]) == ([5], [2])


def test_a_stop_that_moves_to_another_day_gets_what_it_then_needs():
    scenario = tiny(demand=demand(b=(0, 3)))
    found = fitted(scenario, one_tour(routes=(Route(0, 0, (A,)), Route(1, 0, (B,)))))
    assert received(found) == [[10, 0], [0, 3]]


@pytest.mark.parametrize("seed", range(8))
def test_any_lower_demand_can_be_fitted_on_the_same_routes(seed):
    rules = (
        "several_products whole_units prices_by_age never_spoils crates_on_sale two_crate_types outsourcing "
        "freshest_first backorders cases batches crate_washing life_on_delivery"
    )
    tables = random_tables(seed, ["lost_sales", *random.Random(seed).sample(rules.split(), 4)])
    scenario = build_scenario(tables | {"vehicles": tables["vehicles"][["vehicle", "cost_per_km"]]})
    routes = tuple(Route(period, 0, (1, 2, 3)) for period in range(3))
    plan = fitted(scenario, Replenishment(scenario).run().plan(routes)).plan
    lower = np.floor(scenario.demand * np.random.default_rng(seed).random(scenario.demand.shape))
    found = fitted(replace(scenario, demand=lower), plan)
    assert found.plan.routes == routes
    assert found.goods.received.sum() < plan.deliveries["quantity"].sum()


def test_a_solve_is_no_worse_than_its_start_once_that_is_fitted():
    scenario = tiny(demand=demand(a=(4, 5)), van={"fixed_cost": 10})
    front = solve(
        scenario, Options(objectives=("cost",), method="daily", iterations=1), start=[one_tour()]
    ).front
    assert front[0].measures["cost"] == approx(10)
