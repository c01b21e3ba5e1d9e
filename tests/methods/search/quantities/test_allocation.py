"""The compiled quantities, held against the evaluator and against the model on the same routes."""

import random
from contextlib import suppress

import numpy as np
import pytest

from solver.methods.job.job import Infeasible, Job
from solver.methods.job.options import Options
from solver.methods.model.build import build_model
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.search.kernels.quantities import entries
from solver.methods.search.parameters import Parameters
from solver.methods.search.quantities.allocation import Allocation
from solver.methods.search.quantities.assortment import Assortment
from solver.methods.search.quantities.by_program import RouteProgram
from solver.methods.search.run import run
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.plan import Route
from solver.scenario.build import build_scenario
from tests.random_scenarios import FEATURES, WORKING_DAY, random_tables

PROFIT = Aim({"profit": 1.0})
COMPILED_ONLY = Parameters(few_needs=0, most_modelled_needs=0)
OBJECTIVES = [("profit",), ("cost", "age"), ("profit", "service", "co2"), ("own_cost", "waste", "protection")]


def random_scenario(seed, features, share):
    draw = random.Random(seed)
    chosen = [feature for feature in features if feature != "direct" and draw.random() < share]
    return build_scenario(random_tables(seed, ["several_products", *chosen], retailers=4, periods=4))


def searched(scenario, objectives, steps):
    job = Job(scenario, Options(objectives=objectives, iterations=steps))
    job.trims = False
    with suppress(Infeasible):
        run(job, COMPILED_ONLY)
    return job


@pytest.mark.slow
@pytest.mark.parametrize("batch", range(len(OBJECTIVES)))
def test_they_always_pass_the_evaluator_and_nearly_always_exist(batch):
    seeds = range(20 * batch, 20 * batch + 10)
    jobs = [searched(random_scenario(seed, FEATURES, 0.2), OBJECTIVES[batch], 6) for seed in seeds]
    assert [job.rejected for job in jobs] == [[]] * len(jobs)
    assert sum(len(job.archive.everything) > 0 for job in jobs) >= 8


@pytest.mark.slow
def test_they_keep_the_rules_of_the_working_day():
    features = [*WORKING_DAY, *WORKING_DAY, *FEATURES]
    jobs = [searched(random_scenario(seed, features, 0.1), ("profit", "age"), 5) for seed in range(18)]
    assert [job.rejected for job in jobs] == [[]] * len(jobs)
    assert sum(len(job.archive.everything) > 0 for job in jobs) >= 12  # several have no plan at all


@pytest.mark.slow
def test_they_cost_what_the_model_does_on_the_same_routes_and_setups():
    linear = [
        "whole_units",
        "minimum_production",
        "prices_by_age",
        "mixed_fleet",
        "outsourcing",
        "lost_sales",
    ]
    gaps = []
    for seed in range(12):
        scenario = random_scenario(seed, [*linear, "never_spoils", "unloading_time", "weight_cost"], 0.3)
        for solution in searched(scenario, ("profit",), 3).archive.everything:
            made, setups = solution.plan.production, np.zeros((2, 4), bool)
            setups[made["product"], made["period"]] = True
            model = RouteProgram(build_model(scenario, "given"), solution.plan.routes, setups, None)
            best = evaluate(scenario, model.plan(PROFIT.weighted(), Effort())).measures
            gaps.append((best["profit"] - solution.measures["profit"]) / best["cost"])
    assert len(gaps) >= 10
    assert np.median(gaps) <= 1e-6
    assert np.mean(gaps) <= 0.002


def two_products(**tables):
    """Cheese earns 5 a unit and milk 1. The shop wants 10 of each on both days."""
    wanted = [{"retailer": "A", "product": name, "1": 10, "2": 10} for name in ("milk", "cheese")]
    products = [
        {"product": "milk", "price": 1, "shelf_life": 1, "lost_sale_cost": 0},
        {"product": "cheese", "price": 5, "shelf_life": 2, "lost_sale_cost": 0},
    ]
    sites = {"plant": [{"id": "P", "x": 0, "y": 0}], "retailers": [{"id": "A", "x": 3, "y": 4}]}
    return build_scenario({**sites, "demand": wanted, "products": products, **tables})


def allocated(scenario, periods):
    allocation = Allocation(Assortment(scenario), PROFIT, [Route(t, 0, (1,)) for t in periods], None)
    allocation.settle(Effort())
    return evaluate(scenario, allocation.plan())


def test_only_what_keeps_is_sent_for_a_day_without_a_visit():
    assert allocated(two_products(), [0]).revenue == 10 * 1 + 20 * 5


def test_a_full_van_leaves_the_cheaper_product_behind():
    van = [{"vehicle": "van", "count": 1, "capacity": 23}]
    assert allocated(two_products(vehicles=van), [0]).revenue == pytest.approx(3 * 1 + 20 * 5)


def test_a_solve_needs_no_code_beyond_what_is_compiled_ahead():
    entries.compile_kernel()
    searched(random_scenario(3, ["crates_on_sale", "carrier", "hard_windows"], 1), ("cost", "age"), 6)
    functions = (entries.allocate, entries.sell, entries.price_covers, entries.choose_setups)
    assert [len(function.signatures) for function in functions] == [1, 1, 1, 1]
