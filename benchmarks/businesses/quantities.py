"""The compiled quantities against the model's, on the routes and setups of a searched plan."""

import time
from collections.abc import Iterator

from benchmarks.businesses.fronts import business
from benchmarks.harness import Bench, Line, Row
from solver.methods.job.options import Options
from solver.methods.model.build import build_model
from solver.methods.model.program import Effort
from solver.methods.search.aim import Aim
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario

KINDS = ("bakery", "salads", "dairy-plain", "tight")  # the model takes many minutes on the others
PROFIT = Aim({"profit": 1.0})


def against_the_model(bench: Bench) -> Iterator[Line]:
    from solver.methods.search.quantities.allocation import Allocation
    from solver.methods.search.quantities.assortment import Assortment
    from solver.methods.search.quantities.by_program import RouteProgram  # numba is slow to import

    for kind in filter(bench.wants, KINDS):
        for draw in bench.seeds or range(3):
            scenario = load_scenario(business(bench, kind, draw))
            found = solve(scenario, Options(objectives=("profit",), iterations=2)).front[0].plan
            setups = found.setups(scenario.n_products, scenario.n_periods)
            started = time.process_time()
            allocation = Allocation(Assortment(scenario), PROFIT, found.routes, setups)
            allocation.settle(Effort())
            ours, between = allocation.plan(), time.process_time()
            model = RouteProgram(build_model(scenario, "given"), found.routes, setups, None)
            theirs, ended = model.plan(PROFIT.weighted(), Effort()), time.process_time()
            work = f"Quantities for `{kind}`, seed {draw}"
            if ours is None or theirs is None:
                yield Line(work, "no plan", met=False)
                continue
            best = evaluate(scenario, theirs)
            behind = best.measures["profit"] - evaluate(scenario, ours).measures["profit"]
            gap = behind / (best.measures["cost"] - best.costs["Production"])
            times = f"{between - started:.2f} s against {ended - between:.1f} s"
            yield Line(work, f"{gap:+.3%} of the other costs; {times}", "at most 0.2%", gap <= 0.002)


ROWS = {"quantities": Row("the compiled quantities against the model's", against_the_model)}
