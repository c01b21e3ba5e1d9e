"""Awkward scenarios that must be solved correctly, and what a result may claim."""

import moocore
import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options, Progress
from solver.methods.solve import solve, solve_iter
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate
from solver.scenario.load import load_scenario

both = pytest.mark.parametrize("method", ["exact", "search"])


def network(demand, places=((3, 4), (3, -4)), shop=None, **tables):
    """`demand` has a row of periods per shop."""
    shops = [
        {"id": f"S{n}", "x": x, "y": y, **(shop or {})} for n, (x, y) in enumerate(places[: len(demand)])
    ]
    rows = [
        {"retailer": f"S{n}", "period": period, "quantity": quantity}
        for n, row in enumerate(demand)
        for period, quantity in enumerate(row, 1)
    ]
    return build_scenario(
        {"plant": [{"id": "P", "x": 0, "y": 0}], "retailers": shops, "demand": rows} | tables
    )


def run(scenario, method, *objectives, **options):
    return solve(
        scenario, Options(objectives=objectives or ("cost",), method=method, iterations=20, **options)
    )


@both
@pytest.mark.parametrize("quantity", [0.25, 7, 3e6])
def test_fractions_and_millions_lose_nothing(method, quantity):
    legs = [{"from": a, "to": b, "km": 1.9} for a, b in (("P", "S0"), ("S0", "S1"), ("S1", "P"))]
    van = {"vehicle": "van", "cost_per_km": 0.8, "capacity": 2 * quantity}
    (best,) = run(network([[quantity], [quantity]], distances=legs, vehicles=[van]), method).front
    assert best.measures["cost"] == pytest.approx(4.56)
    assert best.plan.sales["quantity"].tolist() == [quantity, quantity]


@both
def test_shops_at_one_point_and_at_the_plant_are_all_served(method):
    (best,) = run(network([[1], [1], [1]], places=((3, 4), (3, 4), (0, 0))), method).front
    assert best.measures["cost"] == pytest.approx(10)
    assert sorted(stop for route in best.plan.routes for stop in route.stops) == [1, 2, 3]


@both
def test_a_window_runs_past_midnight(method):
    """The 75 km take until 00:30, and the tour of both shops would reach the second at 02:54."""
    plant = [{"id": "P", "x": 0, "y": 0, "opens": "23:00"}]
    window = {"opens": "23:00", "closes": "01:00"}
    scenario = network([[1], [1]], places=((45, 60), (45, -60)), shop=window, plant=plant)
    assert run(scenario, method).front[0].measures["distance"] == pytest.approx(4 * 75)


@pytest.mark.slow
@both
@pytest.mark.parametrize(
    ("demand", "shelf_life", "cost"),
    [([[0, 0], [0, 0]], 2, 0), ([[4]], 2, 10), ([[4, 4]], 1, 20), ([[4, 4], [4, 4]], 50, 18)],
)
def test_edge_sizes_give_a_plan(method, demand, shelf_life, cost):
    scenario = network(demand, products=[{"product": "food", "shelf_life": shelf_life}])
    assert run(scenario, method, "cost", "age").front[0].measures["cost"] == pytest.approx(cost)


@both
def test_objectives_that_agree_give_one_plan_and_the_reason(method):
    result = run(network([[4, 4], [4, 4]]), method, "cost", "co2")
    assert len(result.front) == 1
    assert "conflict" in result.message
    assert (result.status == "optimal") == (method == "exact")


@both
def test_the_whole_front_of_a_small_scenario(method):
    """Each period skipped saves a trip of 10, and makes a third of the sales a period older."""
    scenario = network([[5, 5, 5]], products=[{"product": "food", "shelf_life": 3}])
    losses = run(scenario, method, "cost", "age").front.losses()
    assert losses == pytest.approx(np.array([[10, 1], [20, 1 / 3], [30, 0]]))


def test_a_mean_over_varying_sales_is_minimised_exactly():
    """Serving nobody but the first period, fresh, is the cheapest way to a mean age of 0."""
    food = {"product": "food", "shelf_life": 3, "lost_sale_cost": 3}
    scenario = network(
        [[5, 5, 5]], products=[food], production=[{"capacity": 0}, {"period": 1, "capacity": 99}]
    )
    result = run(scenario, "exact", "age")
    assert result.status == "optimal"
    assert (result.front[0].measures["age"], result.front[0].measures["cost"]) == pytest.approx(
        (0, 10 + 10 * 3)
    )


def test_one_more_vehicle_is_never_worse():
    def front(count):
        vans = [{"vehicle": "van", "count": count, "capacity": 9, "cost_per_km": 1}]
        scenario = network(
            [[4, 4, 4], [3, 5, 4]], vehicles=vans, products=[{"product": "f", "shelf_life": 3}]
        )
        return run(scenario, "exact", "cost", "age", points=40).front.losses()

    more = front(2)
    assert all((more <= point + 1e-6).all(1).any() for point in front(1))


@pytest.mark.slow
def test_continuing_never_loses_hypervolume():
    scenario = load_scenario("salad")
    first = run(scenario, "auto", "cost", "age", points=5).front
    options = Options(objectives=first.objectives, points=5, iterations=15, seed=1)
    second = solve(scenario, options, start=[solution.plan for solution in first]).front
    before, after = (moocore.hypervolume(f.losses(), ref=first.losses().max(0) + 1) for f in (first, second))
    assert after >= before - 1e-9


@pytest.mark.slow
def test_more_plans_between_two():
    scenario = load_scenario("salad")
    ends = run(scenario, "auto", "cost", "age", points=2).front
    options = Options(objectives=ends.objectives, points=6, iterations=15)
    front = solve(scenario, options, start=[s.plan for s in ends], between=(ends[0], ends[1])).front
    ages = front.losses()[:, 1]
    assert ((ages < ends[0].measures["age"]) & (ages > ends[1].measures["age"])).sum() >= 2


def test_the_same_seed_and_iterations_give_the_same_plans():
    scenario = build_scenario(generate("zhang5", retailers=12, periods=3))
    first, second = (solve(scenario, Options(iterations=8, seed=3)).front for _ in range(2))
    assert [s.plan.routes for s in first] == [s.plan.routes for s in second]
    assert first.losses().tolist() == second.losses().tolist()


@both
def test_limits_that_fail_only_together_are_proven_infeasible(method):
    crates = [{"crate": "box", "capacity": 10, "purchase_cost": 5}]
    result = run(network([[10, 10], [10, 10]], crates=crates, settings={"crate_budget": 15}), method)
    assert (result.status, len(result.front)) == ("infeasible", 0)


def test_running_out_of_time_does_not_claim_that_there_is_no_plan():
    result = solve(load_scenario("meat"), Options(method="exact", time_limit=1e-3))
    assert result.status == "no_plan"
    assert "time limit" in result.message and "may still exist" in result.message


def test_plans_are_yielded_before_the_end():
    updates = solve_iter(load_scenario("salad"), Options(time_limit=300))
    assert isinstance(next(update for update in updates if len(update.front)), Progress)
    updates.close()


def test_distance_is_refused_as_an_objective_where_it_is_unknown():
    with pytest.raises(InputError, match="Add coordinates"):
        run(load_scenario("jerky"), "auto", "distance")


def test_every_plan_of_an_optimal_front_has_its_proof():
    scenario = build_scenario(generate("li2018", retailers=3, periods=3))
    result = run(scenario, "exact", "cost", "age", points=4)
    assert result.status == "optimal"
    assert [solution.gap for solution in result.front] == [0] * len(result.front)


def test_a_scenario_too_large_to_model_is_refused_with_the_limit():
    scenario = build_scenario(generate("zhang4", retailers=100, periods=200, shelf_life=60))
    with pytest.raises(InputError, match="1,000,000"):
        run(scenario, "auto")
