"""What all the published methods promise."""

from itertools import product

import numpy as np
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.methods.papers import lot_sizing
from solver.methods.papers.kernel_search import kernel_size, promising_first
from solver.methods.papers.relax_and_fix import windows
from solver.methods.papers.visit_costs import detours, round_trips
from solver.methods.solve import solve
from solver.plans.plan import Route
from solver.scenario.build import build_scenario
from solver.scenario.generators import generate
from solver.scenario.load import load_scenario
from tests.small_cases import run, shops, solved

GENETIC = {"variant": "rahimi", "iterations": 6}
SETTINGS = {
    "two-phase": {"iterations": 10},
    "kernel-search": {},
    "relax-and-fix": {},
    "nsga2": GENETIC,
    "nrga": GENETIC,
}
CORE = [(0, ("safety_stock", "prices_by_age")), (2, ("whole_units", "minimum_production"))]


def shortfall(result, best):
    """As a share of cost, since revenue would flatter it."""
    return (best["profit"] - result.front[0].measures["profit"]) / best["cost"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "case"),
    # The genetic methods differ only in how they pick parents, so they share the cases out.
    [*product(["two-phase", "kernel-search", "relax-and-fix"], CORE), ("nsga2", CORE[0]), ("nrga", CORE[1])],
)
def test_plans_for_the_core_model_are_close_to_the_optimum(method, case):
    scenario, best = solved(*case)
    result = run(scenario, method, "profit", **SETTINGS[method])
    assert result.status == "feasible"
    assert -1e-6 <= shortfall(result, best) <= (0.01 if method == "kernel-search" else 0.05)


@pytest.mark.parametrize(
    ("method", "variant", "within"),
    [("kernel-search", "improved", 0.01), ("kernel-search", "standard", 0.01), ("relax-and-fix", None, 0.05)],
)
def test_a_horizon_of_several_windows_and_buckets(method, variant, within):
    scenario, best = solved(1, ("direct",), periods=9)
    assert -1e-6 <= shortfall(run(scenario, method, "profit", variant=variant), best) <= within


@pytest.mark.slow
def test_kernel_search_on_jerky():
    result = run(load_scenario("jerky"), "kernel-search", iterations=1)
    assert 0.999 * 619_459.5 <= result.front[0].measures["profit"] <= 619_459.6


def trade_off():
    """One setup and trip cost 70 at mean age 0.5. Two of each cost 140 at age 0."""
    return shops([10, 10], milk={"shelf_life": 2}, production=[{"setup_cost": 50}])


@pytest.mark.slow
@pytest.mark.parametrize("method", SETTINGS)
@pytest.mark.parametrize("objectives", [("cost", "age"), ("age", "trips")])
def test_a_front_has_both_ends(method, objectives):
    front = run(trade_off(), method, *objectives, points=3, **SETTINGS[method] | {"iterations": 2}).front
    ends = {(round(end.measures["cost"]), round(end.measures["age"], 5)) for end in (front[0], front[-1])}
    assert ends == {(70, 0.5), (140, 0)}


@pytest.mark.slow
@pytest.mark.parametrize("method", SETTINGS)
def test_iterations_make_a_run_repeatable(method):
    scenario = build_scenario(generate("li2018", retailers=3, periods=3))
    settings = SETTINGS[method] | {"iterations": 1, "points": 3, "seed": 3}
    first, second = (run(scenario, method, **settings).front.losses() for _ in range(2))
    assert len(first) > 1
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize("method", ["two-phase", "kernel-search", "relax-and-fix"])
def test_a_proof_of_no_plan_is_passed_on(method):
    scenario = shops([5, 5], milk={"shelf_life": 1}, production=[{"period": 2, "capacity": 0}])
    assert run(scenario, method).status == "infeasible"


def test_two_phase_lowers_the_fill_rate_until_the_loads_can_be_routed():
    # Period 2's loads fit two vans together but not apart, so some goods must leave in period 1.
    scenario = shops([1, 60], [1, 60], [1, 60], shop={"holding_cost": 9}, van={"count": 2, "capacity": 100})
    (solution,) = run(scenario, "two-phase", "cost", iterations=3).front
    assert solution.measures["trips"] >= 3


@pytest.mark.parametrize(
    ("method", "scenario", "words"),
    [
        ("two-phase", "pork", "direct trips"),
        ("nsga2", "cherry", "crates"),
        ("nrga", "pork", "crates"),
    ],
)
def test_what_a_method_does_not_handle_is_refused_by_name(method, scenario, words):
    with pytest.raises(InputError, match=f"{method} does not handle {words}"):
        solve(load_scenario(scenario), Options(method=method))


def test_visit_costs_are_detours_and_insertions():
    scenario = shops([1, 1], [1, 1], [1, 1], van={"fixed_cost": 7})
    costs = detours(scenario, [Route(0, 0, (1, 2))], round_trips(scenario))
    assert costs.visit[0, 1:, 0].tolist() == [0, 20, 20]  # A is on the way to B, and C is 10 km beyond it
    assert costs.rest[0].tolist() == [7 + 40 - 20, 0]
    assert costs.visit[0, 1:, 1].tolist() == [27, 47, 67]


def test_the_kernel_follows_the_thesis():
    order = promising_first(np.array([0, 0.3, 0, 0.9]), np.array([5.0, 0, 2, 0]))
    assert order.tolist() == [3, 1, 2, 0]
    random = np.random.default_rng(0)
    assert {kernel_size(50, random) for _ in range(100)} == set(range(20, 26))


def test_the_windows_follow_the_thesis():
    assert windows(10) == [range(5), range(2, 7), range(4, 9), range(6, 10)]
    assert windows(250)[:2] == [range(125), range(25, 150)]
    assert windows(3) == [range(3)]


def test_lot_sizing_piece_by_piece_stays_close_to_the_optimum(monkeypatch):
    monkeypatch.setattr(lot_sizing, "MOST_VISITS_AT_ONCE", 6)
    scenario, best = solved(*CORE[0])
    assert -1e-6 <= shortfall(run(scenario, "two-phase", "profit", iterations=10), best) <= 0.05
