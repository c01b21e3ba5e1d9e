import numpy as np

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.search.aim import Aim
from solver.methods.search.few_products.neighbours import Neighbours
from solver.methods.search.quantities.by_program import ByProgram
from solver.methods.search.targets import Target
from solver.plans.plan import Route
from tests.small_cases import shops


def starting_from(scenario, routes, *objectives):
    """With one known plan, which drives these routes and is as fresh as they allow."""
    job, quantities = Job(scenario, Options(objectives=objectives, iterations=1)), ByProgram(scenario)
    fresh = Aim({"cost": 1.0, "age": 1e4}).weighted()
    known = job.offer(
        quantities.best_plan(routes, np.ones(scenario.demand.shape[1:], bool), fresh, job.effort())
    )
    return job, Neighbours(job, quantities), known


def test_a_plan_in_a_dent_is_found_on_another_vehicle():
    fleet = [
        {"vehicle": name, "capacity": 100, "cost_per_km": cost, "co2_per_km": co2}
        for name, cost, co2 in (("diesel", 1, 1), ("hybrid", 2.5, 0.8), ("electric", 3, 0))
    ]
    job, neighbours, known = starting_from(shops([10], vehicles=fleet), [Route(0, 0, (1,))], "cost", "co2")
    random = job.random()
    for _ in range(6):
        for found in neighbours.plans(Target(Aim({"cost": 1.0}), known), random):
            job.offer(found.plan)
    assert job.archive.everything.losses().tolist() == [[20, 20], [50, 16], [60, 0]]


def test_branching_chooses_other_setups_for_the_same_routes():
    scenario = shops([10] * 4, milk={"shelf_life": 4}, production=[{"setup_cost": 50}])
    job, neighbours, known = starting_from(scenario, [Route(day, 0, (1,)) for day in range(4)], "cost", "age")
    target = Target(Aim({"cost": 1.0, "age": 1.0}, "age", 0.5), known, bounded=True)
    plan = next(neighbours.branched(target, job.random())).plan
    assert (len(known.plan.production), plan.production["period"].tolist()) == (4, [0, 2])
