"""The step and the moves with compiled quantities, on cases to work out on paper."""

from dataclasses import replace

import numpy as np
import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Heat
from solver.methods.search.draft import Draft
from solver.methods.search.many_products import ManyProducts, joined
from solver.methods.search.pool import Pool
from solver.methods.search.pricing.by_covers import price_covers
from solver.methods.search.run import Search
from solver.methods.search.step import Recipe
from solver.methods.search.targets import Target
from solver.plans.plan import Route
from tests.small_cases import shops

COST, WARM = Aim({"cost": 1.0}), Heat(1.0, 0.05, 2000)
FRESH = Aim({"cost": 1.0, "age": 1e4})
DAILY = Draft([Route(day, 0, (1,)) for day in range(4)])


def family(life=2, setup_cost=0, **tables):
    """One shop wants 10 milk and 10 cheese on each of four days. A trip costs 20, and a night's stock 0.1."""
    products = [{"product": "milk", "shelf_life": life}, {"product": "cheese", "shelf_life": 4}]
    demand = [{"retailer": "A", "product": one["product"], **dict.fromkeys("1234", 10)} for one in products]
    given = {"products": products, "demand": demand, "production": [{"setup_cost": setup_cost}]}
    scenario = shops([0], shop={"holding_cost": 0.1}, **given, **tables)
    return ManyProducts(Pool(Job(scenario, Options(objectives=("cost", "age"), iterations=1))))


def kept(moves, steps):
    """The solution of a step's one plan."""
    (found,) = steps
    moves.pool.keep(found, Target(COST, None))
    return next(solution for solution, draft in moves.pool.drafts.items() if draft is found.draft)


def stepped(moves, draft, recipe):
    (found,) = moves.stepper.step(COST, draft, recipe, moves.job.random())
    return moves.job.check(found.plan)


def days(solution):
    return sorted(route.period for route in solution.plan.routes)


@pytest.mark.parametrize(("life", "visits"), [(1, [0, 1, 2, 3]), (2, [0, 2]), (4, [0])])
def test_the_product_that_keeps_least_decides_the_visits(life, visits):
    assert days(stepped(family(life), Draft(), Recipe(WARM))) == visits


def test_a_cover_holds_all_products_until_the_next_visit_and_pays_for_their_nights():
    pricing = family(life=4).stepper.pricing
    from_first_day = price_covers(pricing.assortment, pricing.base, COST, Draft())[0].net.covers[1, 1, 1:]
    assert from_first_day["units"].tolist() == [20, 40, 60, 80]
    assert from_first_day["cost"] == pytest.approx([0, 2, 6, 12], abs=1e-3)


def test_bundles_fill_a_van_with_part_of_a_days_demand_where_covers_cannot():
    moves = family(life=4, van={"count": 1, "capacity": 27})
    assert len(days(stepped(moves, Draft(), Recipe(WARM)))) == 4
    assert len(days(stepped(moves, DAILY, Recipe(WARM, pricing=moves.bundles)))) == 3
    assert family(life=1).bundles is None


def test_only_the_free_products_get_other_setups_and_the_routes_stay():
    moves = family(setup_cost=50, plant={"holding_cost": 0.01})
    solution = stepped(moves, DAILY, Recipe(None, free=np.array([False, True])))
    assert solution.plan.setups(2, 4)[1].tolist() == [True, False, False, False]
    assert solution.plan.setups(2, 4)[0].all() and days(solution) == [0, 1, 2, 3]


def test_setups_that_allow_no_plan_are_opened():
    draft = replace(DAILY, setups=np.array([[True, False, False, False]] * 2))
    assert stepped(family(setup_cost=50), draft, Recipe(None, free=False)).plan.setups(2, 4)[0].sum() >= 2


def test_routes_that_leave_a_shop_short_ask_for_visits_on_those_days():
    moves, once = family(), Draft(DAILY.routes[:1])
    (mended,) = moves.quantities.complete(
        COST, once, Recipe(None), None, moves.job.effort(), moves.job.random()
    )
    assert mended.required[1].tolist() == [False, False, True, True]
    assert list(moves.stepper.step(COST, once, Recipe(None), moves.job.random())) == []
    assert {2, 3} <= set(days(stepped(moves, mended, Recipe(WARM))))


def test_a_step_tries_other_tours_when_the_first_allow_no_plan(monkeypatch):
    moves, answers = family(), iter([Draft(required=np.ones((2, 4), bool))])
    complete = moves.quantities.complete
    monkeypatch.setattr(moves.quantities, "complete", lambda *given: list(answers) or complete(*given))
    assert days(stepped(moves, Draft(), Recipe(WARM))) == [0, 1, 2, 3]


def test_a_join_keeps_the_lot_that_the_later_days_live_on():
    early = Draft([Route(0, 0, (1,)), Route(3, 0, (1,))], np.array([[True, False, False, True]]))
    late = Draft([Route(1, 0, (1,)), Route(2, 0, (1,))], np.array([[True, True, False, False]]))
    both = joined(early, late, 2)
    assert [route.period for route in both.routes] == [0, 2]
    assert both.setups.tolist() == [[True, True, False, False]]


def test_joining_two_plans_lands_between_them():
    moves, random = family(setup_cost=5), np.random.default_rng(0)
    cheap = kept(moves, moves.stepper.step(COST, Draft(), Recipe(WARM), random))
    fresh = kept(moves, moves.stepper.step(FRESH, Draft(), Recipe(WARM), random))
    target = Target(COST, cheap, gap=(cheap, fresh))
    joins = [moves.job.check(found.plan) for _ in range(6) for found in moves.join_two_plans(target, random)]
    assert any(fresh.measures["age"] < one.measures["age"] < cheap.measures["age"] for one in joins)


def test_a_plan_borrows_newer_routes_once_and_keeps_its_setups():
    moves, random = family(life=4, setup_cost=50), np.random.default_rng(0)
    once, each_day = np.array([[True, False, False, False]] * 2), np.ones((2, 4), bool)
    drafts = [replace(DAILY, setups=each_day), Draft(DAILY.routes[::2], once, routed=1)]
    fresh, cheap = (
        kept(moves, moves.stepper.step(FRESH, one, Recipe(None, free=False), random)) for one in drafts
    )
    loan = moves.along.next_loan()
    assert (loan.lender, loan.parent, moves.along.next_loan()) == (cheap, fresh, None)
    (found,) = moves.lend_routes(loan, random)
    assert days(found) == [0, 2] and found.plan.setups(2, 4).tolist() == [[True, False, True, False]] * 2


def test_a_gap_is_split_at_its_slope_and_then_by_taking_products_from_each_side():
    moves, random = family(life=4, setup_cost=50), np.random.default_rng(0)
    for setups in (np.array([[True, False, False, False]] * 2), np.ones((2, 4), bool)):
        kept(
            moves, moves.stepper.step(FRESH, replace(DAILY, setups=setups), Recipe(None, free=False), random)
        )
    cheap, fresh = moves.job.archive.everything
    target = moves.along.next_gap(long_only=False)
    assert moves.along.next_gap(long_only=False) is None  # that step is still at it
    again = []
    for _ in range(3):
        moves.job.rounds += 1
        again.append(moves.along.next_gap(long_only=False))
    assert [target.gap, again[0].gap, again[2]] == [None, (cheap, fresh), None]
    assert target.aim.value(cheap.measures) == pytest.approx(target.aim.value(fresh.measures))
    (by_slope,) = moves.split_a_gap(target, random)
    assert by_slope.plan.setups(2, 4).sum(1).tolist() == [2, 2]
    (mixed,) = moves.split_a_gap(again[0], random)
    assert sorted(mixed.plan.setups(2, 4).sum(1)) == [1, 4]


def test_the_second_step_visits_daily_unless_there_were_plans_to_start_from():
    moves = family(life=4)
    Search(moves.pool, moves.moves).run(2)
    assert [0, 1, 2, 3] in [days(one) for one in moves.job.archive.everything]
    again = ManyProducts(Pool(moves.job))
    Search(again.pool, again.moves).run(2)
    assert (moves.pool.tallies["visit daily"].steps, again.pool.tallies["visit daily"].steps) == (1, 0)
