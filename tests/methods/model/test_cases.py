"""The proven optima of the published cases."""

import pytest

from solver.methods.job.options import Options
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.goal import Goal
from solver.methods.model.program import Effort, Program
from solver.methods.solve import solve
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario


@pytest.mark.slow
@pytest.mark.parametrize(("name", "profit"), [("jerky", 619_459.5), ("jerky-disposable", 613_716.0)])
@pytest.mark.usefixtures("plain_branching")
def test_jerky(name, profit):
    result = solve(load_scenario(name), Options(method="exact", iterations=10_000))
    assert result.status == "optimal"
    assert result.front[0].measures["profit"] == pytest.approx(profit, abs=0.1)


@pytest.mark.slow
def test_pork():
    scenario, trips, profit = load_scenario("pork"), 76, 6_163_501.2
    program = Program(build_model(scenario))
    program.aim(Goal({"profit": 1}, {"trips": trips}))
    values = program.settle(program.solve(Effort(), gap=5e-5).values, Effort())
    evaluation = evaluate(scenario, extract_plan(program.model, values))
    assert evaluation.feasible and evaluation.measures["trips"] == trips
    assert profit * (1 - 1e-4) <= evaluation.measures["profit"] <= profit + 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objectives", "profit", "protection"),
    [(("profit",), 905_235.0, 0.8416), (("protection", "profit"), 901_421.8, 0.9)],
)
def test_cherry_ends(objectives, profit, protection):
    (best,) = solve(load_scenario("cherry"), Options(objectives=objectives, points=1, iterations=50)).front
    assert profit * (1 - 2e-4) <= best.measures["profit"] <= profit + 0.1
    assert best.measures["protection"] == pytest.approx(protection, abs=0.01)
