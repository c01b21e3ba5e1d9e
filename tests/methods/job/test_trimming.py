from dataclasses import replace

import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.plans.plan import Plan, Route, rows
from tests.small_cases import shops

BOX = [{"crate": "box", "capacity": 10, "purchase_cost": 1}]


def oversupplied(made=50, to_b=7, **more):
    """A wants 10 in each of two periods and gets 30. B wants nothing and gets some."""
    return Plan(
        routes=(Route(0, 0, (1, 2)),),
        production=rows("production", quantity=made),
        deliveries=rows("deliveries", site=[1, 2], quantity=[30, to_b]),
        sales=rows("sales", site=1, period=[0, 1], age=more.pop("ages", [0, 1]), quantity=10),
        **more,
    )


def trimmed(plan, life=2, **tables):
    scenario = shops([10, 10], [0, 0], milk={"shelf_life": life}, **tables)
    return Job(scenario, Options(objectives=("cost",))).offer(plan).plan


@pytest.mark.parametrize(("life", "ages"), [(2, [0, 1]), (5, [0, 1]), ("", 0)])
def test_surplus_goes_and_with_it_the_stop(life, ages):
    plan = trimmed(oversupplied(ages=ages), life)
    assert plan.production["quantity"].tolist() == plan.deliveries["quantity"].tolist() == [20]
    assert plan.routes == (Route(0, 0, (1,)),)


def test_safety_stock_stays():
    plan = trimmed(oversupplied(), 5, shop={"safety_stock": 3})
    assert (plan.production["quantity"].tolist(), plan.deliveries["quantity"].tolist()) == ([26], [23, 3])


@pytest.mark.parametrize(("holding_cost", "stops"), [(0, (1,)), (100, (1, 2))])
def test_a_stop_for_compulsory_output_stays_only_if_it_pays(holding_cost, stops):
    plan = trimmed(
        oversupplied(), production=[{"period": 1, "minimum": 50}], plant={"holding_cost": holding_cost}
    )
    assert (plan.production["quantity"].tolist(), plan.routes[0].stops) == ([50], stops)


def test_spare_crates_are_neither_sent_nor_bought():
    moves = rows("crate_moves", site=[1, 2], delivered=[4, 1])
    plan = trimmed(oversupplied(crate_moves=moves, purchases=rows("purchases", quantity=9)), crates=BOX)
    assert plan.crate_moves["delivered"].tolist() == plan.purchases["quantity"].tolist() == [2]


@pytest.mark.parametrize(("empty_cost", "trips"), [(1, 1), (50, 2)])
def test_a_trip_that_only_collects_stays_only_if_it_pays(empty_cost, trips):
    moves = rows("crate_moves", route=[0, 0, 1], site=[1, 2, 1], delivered=[3, 1, 0], collected=[0, 0, 2])
    plan = oversupplied(crate_moves=moves, purchases=rows("purchases", quantity=4))
    plan = replace(plan, routes=(*plan.routes, Route(1, 0, (1,))))
    holding = [{"site": "A", "empty_cost": empty_cost}]
    assert len(trimmed(plan, crates=BOX, crate_holding=holding).routes) == trips
