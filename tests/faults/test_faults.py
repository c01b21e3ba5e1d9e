"""Invented scenarios that once got a wrong or silly answer. Each stands for a kind."""

from pathlib import Path

import pytest

from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.methods.model.highs import Highs
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario
from tests.faults.dropping import needless_parts, with_empty_trip
from tests.small_cases import run

both = pytest.mark.parametrize("method", ["auto", "search"])


def solved(name, method, *objectives, **options):
    scenario = load_scenario(Path(__file__).parent / "scenarios" / name)
    return scenario, run(scenario, method, *objectives, **{"points": 4, "iterations": 8} | options)


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize(("name", "cost"), [("uneven-demand", 201_612.48), ("big-penalty", 126.49)])
def test_numbers_of_very_different_sizes_get_the_true_optimum(name, cost, method):
    _, result = solved(name, method, "cost")
    assert result.status == "optimal"
    assert result.front[0].measures["cost"] == pytest.approx(cost, abs=0.005)


@both
def test_no_plan_is_fresh_by_not_selling(method):
    scenario, result = solved("fresh-by-not-selling", method)
    assert {round(evaluate(scenario, solution.plan).served, 6) for solution in result.front} == {1}
    assert result.front[-1].measures["age"] == 0


@both
def test_older_stock_is_sold_before_it_expires(method):
    (solution,) = solved("sells-newer-while-older-expires", method)[1].front
    assert (solution.measures["waste"], solution.measures["age"]) == pytest.approx((0, 1))


@both
@pytest.mark.parametrize("name", ["needless-waste", "needless-surplus"])
def test_no_more_is_made_than_is_wanted(name, method):
    front = solved(name, method)[1].front
    assert front[-1].measures["age"] == pytest.approx(0)
    for solution in front:
        assert solution.plan.production["quantity"].sum() == pytest.approx(236)
        assert solution.measures["waste"] == pytest.approx(0)


@pytest.mark.slow
@both
def test_no_trip_is_made_for_a_crumb(method):
    _, result = solved("trip-for-a-crumb", method)
    assert [solution.plan.routes for solution in result.front] == [()]
    assert "serves nobody, because losing a sale costs less" in result.message


@pytest.mark.slow
def test_no_trip_is_empty():
    scenario, result = solved("empty-trip", "auto", points=2, iterations=1)
    for solution in result.front:
        assert not list(needless_parts(scenario, solution, result.front.objectives))
    padded = with_empty_trip(scenario, result.front[0].plan)
    assert len(Job(scenario, Options()).offer(padded).plan.routes) == len(padded.routes) - 1


@pytest.mark.slow
def test_iterations_do_not_branch_on_hundreds_of_crate_counts(monkeypatch):
    """Branching has no limit but the clock, and took a minute and a half here."""
    sizes, load = [], Highs.__init__

    def counting(self, objective, columns, matrix, rows, whole, units):
        sizes.append((whole & (columns.upper > columns.lower)).sum())
        load(self, objective, columns, matrix, rows, whole, units)

    monkeypatch.setattr(Highs, "__init__", counting)
    assert len(solved("slow-iterations", "search", "cost", iterations=12, seed=1)[1].front) == 1
    assert max(sizes) <= 150
