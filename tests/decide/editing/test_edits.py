"""Edits of plans that can be worked out on paper."""

from dataclasses import replace

import numpy as np
import pytest

from solver.decide.editing.apply import edit_plan
from solver.decide.editing.edit import Edit
from solver.decide.editing.pins import edit_pins
from solver.decide.editing.places import best_places
from solver.decide.editing.settling import loads_of
from solver.inputs.schema.problems import InputError
from solver.methods.fitting.sales import with_sales_and_crates
from solver.plans.pinning import with_pins
from solver.plans.plan import Plan, Route, rows
from tests import several_sites
from tests.small_cases import shops

A, B, C = 1, 2, 3


def case(van=(), milk=(), **more):
    """Shops at 10, 20 and 30 km sell 10 a day. On day 1 one van serves A and B, and another C."""
    scenario = shops(
        *[(10, 10, 10)] * 3,
        van={"count": 3, "capacity": 70, **dict(van)},
        milk={"shelf_life": 3, **dict(milk)},
        **more,
    )
    routes = (Route(0, 0, (A, B)), Route(0, 0, (C,)), Route(2, 0, (A, B, C)))
    loads = rows("deliveries", route=[0, 0, 1, 2, 2, 2], site=[A, B, C] * 2, quantity=[20] * 3 + [10] * 3)
    plan = Plan(routes, rows("production", period=[0, 2], quantity=[60, 30]), loads)
    return scenario, with_sales_and_crates(scenario, plan)


def stops(plan, period):
    return [route.stops for route in plan.routes if route.period == period]


def loads(scenario, plan):
    return loads_of(scenario, plan)[1:, 0].tolist()


def test_a_stop_goes_to_its_best_place_and_nothing_else_changes():
    scenario, plan = case()
    edited = edit_plan(scenario, plan, Edit("move", 0, C))
    assert sorted(*stops(edited.plan, 0)) == [A, B, C] and not edited.broken and not edited.also
    assert edited.change["cost"] == edited.change["distance"] == -40
    assert loads(scenario, edited.plan) == loads(scenario, plan) and stops(edited.plan, 2) == stops(plan, 2)


def test_each_place_costs_what_the_edit_then_does():
    scenario, plan = case(van={"fixed_cost": 7, "cost_per_hour": 12, "max_trips": 2, "speed_kmh": 60})
    places = best_places(scenario, plan, Edit("move", 0, B))
    assert [(place.number, place.trip) for place in places[:2]] == [(1, 0), (0, 0)] and len(places) == 5
    for _, vehicle, number, trip, after, cost, _ in places:
        edited = edit_plan(
            scenario, plan, Edit("move", 0, B, vehicle=vehicle, number=number, trip=trip, after=after)
        )
        assert edited.change["cost"] == pytest.approx(cost) and not edited.broken


def test_a_full_van_is_not_the_best_place_but_may_be_chosen():
    scenario, plan = case(van={"capacity": 50})
    assert edit_plan(scenario, plan, Edit("move", 0, C)).change["cost"] == 0
    edited = edit_plan(scenario, plan, Edit("move", 0, C, after=B))
    assert edited.broken == ["Period 1: van 1 carries 60, but a van holds 50."]
    assert edited.words == "Moved C in period 1 to van 1, after B."
    assert not edit_plan(scenario, edited.evaluation, Edit("move", 0, A)).broken


def test_the_other_vans_keep_their_numbers_when_one_is_emptied():
    scenario, plan = case()
    for site in (A, B):
        plan = edit_plan(scenario, plan, Edit("move", 0, site, number=1)).plan
    assert plan.vehicle_numbers()[0] == 1 and len(stops(plan, 0)) == 1


def test_the_visit_before_takes_over_from_a_dropped_one():
    scenario, plan = case()
    edited = edit_plan(scenario, plan, Edit("drop", 2, C))
    assert loads(scenario, edited.plan) == [[20, 0, 10], [20, 0, 10], [30, 0, 0]] and not edited.broken
    assert edited.evaluation.goods.produced.tolist() == [[70, 0, 20]]
    assert edited.also == [
        "C gets 10 units more in period 1.",
        "The plant makes 10 units more of milk in period 1 and 10 units less of milk in period 3.",
    ]


@pytest.mark.parametrize(
    "limit", [{"van": {"capacity": 45}}, {"shop": {"capacity": 25}}, {"production": [{"capacity": 65}]}]
)
def test_it_takes_over_only_what_there_is_room_for(limit):
    scenario, plan = case(milk={"lost_sale_cost": 3}, **limit)
    edited = edit_plan(scenario, plan, Edit("drop", 2, B))
    assert loads(scenario, edited.plan)[1] == pytest.approx([25, 0, 0]) and not edited.broken
    assert edited.evaluation.costs["Lost sales"] == pytest.approx(15)


def test_demand_that_must_be_met_is_named_when_a_drop_misses_it():
    scenario, plan = case()
    assert "C meets 0 of a demand for 10" in edit_plan(scenario, plan, Edit("drop", 0, C)).broken[0]


def test_goods_that_keep_are_cut_from_the_run_that_would_have_to_store_them():
    scenario, plan = case(milk={"shelf_life": ""})
    edited = edit_plan(scenario, plan, Edit("load", 0, C, 0, 5))
    assert edited.evaluation.goods.produced.tolist() == [[45, 0, 30]]


def test_a_stop_on_another_day_shares_the_demand_anew():
    scenario, plan = case()
    moved = edit_plan(scenario, plan, Edit("move", 2, B, to_period=1))
    added = edit_plan(scenario, plan, Edit("add", 1, B))
    assert [loads(scenario, one.plan)[1] for one in (moved, added)] == [[10, 20, 0], [10, 10, 10]]
    assert not moved.broken and not added.broken and added.change["distance"] == 40
    assert [(pin["period"], pin["visit"]) for pin in edit_pins(scenario, moved.plan, moved.edit)] == [
        ("3", "no"),
        ("2", "yes"),
    ]


def test_a_load_takes_its_run_along_in_whole_batches():
    scenario, plan = case(production=[{"batch_size": 30, "capacity": 90}])
    more = edit_plan(scenario, plan, Edit("load", 2, A, 0, 15))
    assert more.evaluation.goods.produced.tolist() == [[60, 0, 60]] and not more.broken
    back = edit_plan(scenario, more.evaluation, Edit("load", 2, A, 0, 10))
    assert back.evaluation.goods.produced.tolist() == [[60, 0, 30]]
    assert any("P sends" in rule for rule in edit_plan(scenario, plan, Edit("load", 0, C, 0, 60)).broken)


def test_a_smaller_run_draws_on_spare_goods_and_then_cuts_the_loads_alike():
    scenario, plan = case(milk={"lost_sale_cost": 3, "case_size": 2})
    larger = edit_plan(scenario, plan, Edit("run", 0, product=0, quantity=78))
    assert loads(scenario, larger.plan) == loads(scenario, plan)
    smaller = edit_plan(scenario, larger.evaluation, Edit("run", 2, product=0, quantity=0))
    assert np.sum(loads(scenario, smaller.plan), axis=0).tolist() == [60, 0, 18] and not smaller.broken
    shared = edit_plan(scenario, plan, Edit("run", 2, product=0, quantity=18))
    assert loads(scenario, shared.plan) == [[20, 0, 6]] * 3


def test_pinned_loads_stay_and_a_pinned_stop_is_named():
    scenario, plan = case(milk={"lost_sale_cost": 3})
    pins = [
        *edit_pins(scenario, plan, Edit("load", 0, C, 0, 20)),
        *edit_pins(scenario, plan, Edit("move", 2, A)),
    ]
    pinned = with_pins(scenario, pins)
    assert loads(scenario, edit_plan(pinned, plan, Edit("drop", 2, C)).plan)[2] == [20, 0, 0]
    assert {rule.rule for rule in edit_plan(pinned, plan, Edit("drop", 2, A)).evaluation.broken} == {"Pin"}


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"period": 1}, "A is not visited in period 2"),
        ({"to_period": 2}, "A is already visited in period 3"),
        ({"number": 3}, "no such place"),
        ({"number": 1, "after": B}, "no such place"),
        ({"site": 0}, "no site 0"),
        ({"period": -1}, "no period -1"),
        ({"weekly": True}, "not a standing week"),
        ({"quantity": 3}, "takes no quantity"),
        ({"action": "load"}, "needs a product"),
        ({"action": "load", "product": 0, "quantity": float("nan")}, "not a quantity"),
        ({"action": "swap"}, "not an edit"),
    ],
)
def test_an_edit_without_a_meaning_is_refused(changed, said):
    with pytest.raises(InputError, match=said):
        edit_plan(*case(), replace(Edit("move", 0, A), **changed))


def test_with_several_sites_a_stop_keeps_to_its_depot_and_to_what_the_trunk_brings():
    scenario, plan, shop = several_sites.two_sites(), several_sites.by_the_depot(), several_sites.B
    added = edit_plan(scenario, plan, Edit("add", 2, shop))
    assert added.plan.routes[-1][:2] == (2, 1) and added.change["distance"] == 10 and not added.broken
    assert loads_of(scenario, added.plan)[shop, 0].tolist() == [0, 6, 5]
    assert "D sends 12" in edit_plan(scenario, plan, Edit("load", 1, shop, 0, 12)).broken[0]
    more = edit_plan(scenario, plan, Edit("load", 0, several_sites.A, 0, 6))
    assert more.plan.production[["site", "quantity"]].tolist() == [(several_sites.P, 17)] and not more.broken
