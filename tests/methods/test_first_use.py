"""What a solve shows while the search is being compiled."""

import threading

import pytest

from solver.methods.job.options import Options
from solver.methods.search import run
from solver.methods.solve import solve, solve_iter
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario


@pytest.fixture
def compiler(monkeypatch):
    """It does not end while the test runs."""
    ended = threading.Event()

    def compile_and_fail(_):
        ended.wait(20)
        raise RuntimeError("The compiler was stopped.")

    monkeypatch.setattr(run, "is_compiled", lambda _: False)
    monkeypatch.setattr(run, "load_kernel", compile_and_fail)
    monkeypatch.setattr("solver.methods.practices.by_rule._ROUTING_ITERATIONS", 5)
    monkeypatch.setattr(
        "solver.methods.practices.stand_in._BRIEF", Options(objectives=("cost",), iterations=1)
    )
    yield ended
    ended.set()


@pytest.mark.slow
@pytest.mark.parametrize("example", ["salad", "patisserie"])
def test_a_valid_plan_is_shown_before_the_compiler_ends(compiler, example):
    scenario = load_scenario(example)
    shown = next(step for step in solve_iter(scenario, Options(time_limit=600)) if len(step.front))
    found = evaluate(scenario, shown.front[0].plan)
    assert "Compiling" in shown.activity and found.feasible
    assert all(found.measures[name] == shown.front[0].measures[name] for name in shown.front.objectives)


def test_with_iterations_the_front_does_not_depend_on_the_cache(monkeypatch):
    monkeypatch.setattr(run, "is_compiled", lambda _: False)
    monkeypatch.setattr(
        "solver.methods.practices.stand_in.plan_to_show", lambda _: pytest.fail("It was asked.")
    )
    assert len(solve(load_scenario("salad"), Options(iterations=1)).front) == 1
