"""Each kind of run, carried out in this process as the worker would."""

from dataclasses import replace

import numpy as np
import pytest

from solver.inputs.tables.edit import apply_changes
from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.workspace import worker
from solver.workspace.last_front import STARTS_FROM
from solver.workspace.work.sweeps import sweep_points
from tests.workspace.samples import two_shops

EXACT = Options(objectives=("cost", "age"), method="exact", points=2, time_limit=120)


def carry_out(workspace, scenario, options=EXACT, **details):
    run = workspace.add_run("Run", scenario.tables, options, owner="this test", **details)
    worker.work(workspace, run)
    return workspace.run(run)


def costs(workspace, run):
    return [round(measures["cost"], 4) for measures in workspace.measures(run.id)]


def test_a_solve_stores_its_front(workspace, scenario):
    run = carry_out(workspace, scenario)
    assert (run.status, run.outcome, run.fraction) == ("done", "optimal", 1)
    # 65 units, with one setup and one 20 km trip, or with three of each.
    assert costs(workspace, run) == [65 + 120, 65 + 3 * 120]
    assert all(evaluate(scenario, solution.plan).feasible for solution in workspace.front(run.id))


def test_searching_further_adds_to_a_copy_of_the_front(workspace, scenario):
    first = carry_out(workspace, scenario)
    ends, wider = workspace.front(first.id).solutions, replace(EXACT, points=5)

    improved = carry_out(workspace, scenario, wider, kind="improve", front=ends)
    between = carry_out(
        workspace, scenario, wider, kind="between", front=ends, request={"first": 0, "second": 1}
    )

    assert costs(workspace, improved) == costs(workspace, between) == [185, 295, 305, 415, 425]
    assert costs(workspace, first) == [185, 425]


def test_a_replan_keeps_the_locked_period(workspace, scenario):
    freshest = workspace.front(carry_out(workspace, scenario).id)[-1].plan
    run = carry_out(workspace, scenario, kind="replan", request={"locked": 1}, start=[freshest])
    cheapest = evaluate(scenario, workspace.front(run.id)[0].plan)
    assert np.allclose(cheapest.goods.produced, [[15, 50, 0]])


@pytest.mark.slow
def test_a_sweep_stores_a_run_for_each_value(workspace, scenario):
    request = {"input": "setup_cost", "values": [50, 10]}
    run = carry_out(workspace, scenario, replace(EXACT, objectives=("cost",)), kind="sweep", request=request)

    assert run.status == "done"
    points = sweep_points(workspace, run.id)
    assert [(point.value, round(point.result.front[0].measures["cost"])) for point in points] == [
        (10, 95),
        (50, 135),
    ]
    for step in workspace.children(run.id):
        assert build_scenario(workspace.tables(step.id)).production.setup_cost.max() == step.request["value"]


def test_limits_that_fail_only_together_are_explained(workspace):
    """Day 1 could make enough, but the plant and the shops have no room to keep it."""
    retailers = [shop | {"capacity": 20} for shop in two_shops()["retailers"]]
    tables = two_shops(
        plant=[{"id": "P", "x": 0, "y": 0, "capacity": 0}],
        retailers=retailers,
        production=[{"period": 2, "capacity": 0}, {"period": 3, "capacity": 0}],
    )
    run = carry_out(workspace, build_scenario(tables))
    assert (run.status, run.outcome, run.n_plans) == ("done", "infeasible", 0)

    changes = [change for obstacle in workspace.obstacles(run.id) for change in obstacle.changes]
    assert carry_out(workspace, build_scenario(apply_changes(workspace.tables(run.id), changes))).n_plans


def test_bad_input_fails_the_run_in_plain_words(workspace, scenario):
    run = carry_out(workspace, scenario, replace(EXACT, method="magic"))
    assert run.status == "failed"
    assert "'magic' is not a method" in run.message


def test_a_fault_goes_to_the_log_and_not_to_the_planner(workspace, scenario, monkeypatch, capsys):
    monkeypatch.setattr(worker, "carry_out", lambda *_: 1 / 0)
    run = carry_out(workspace, scenario)
    assert run.status == "failed"
    assert "worker.log" in run.message and "ZeroDivisionError" not in run.message
    assert "ZeroDivisionError" in capsys.readouterr().err


def test_a_solve_starts_from_the_last_front_with_its_new_costs_and_keeps_to_its_points(workspace, scenario):
    last = carry_out(workspace, scenario, replace(EXACT, points=5))
    dearer = build_scenario(two_shops(production=[{"setup_cost": 200, "unit_cost": 1}]))
    brief = replace(EXACT, method="search", iterations=1, points=4)
    run = carry_out(workspace, dearer, brief, request={STARTS_FROM: last.id})
    found = costs(workspace, run)
    assert (len(found), found[0], found[-1]) == (4, 65 + 220, 65 + 3 * 220)

    workspace.delete_run(last.id)
    assert carry_out(workspace, dearer, brief, request={STARTS_FROM: last.id}).n_plans == 1
