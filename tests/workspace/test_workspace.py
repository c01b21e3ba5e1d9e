import math

import pandas as pd
import pytest

from solver.inputs.schema.problems import InputError
from solver.inputs.tables.edit import Change
from solver.methods.job.options import Options
from solver.methods.no_plan.obstacles import Obstacle
from solver.plans.front.front import Front, Solution
from solver.workspace.contents import Workspace, rows, scenarios
from solver.workspace.store import transaction
from tests.workspace.samples import full_plan, same_plan, same_tables

OPTIONS = Options(objectives=("cost", "age"), seed=4, time_limit=7)


def solution(cost):
    return Solution(full_plan(cost), {"cost": cost, "age": 1 / cost, "distance": math.nan}, gap=0.01)


def count(workspace, table):
    with transaction(workspace.path) as database:
        return database.execute(f"SELECT count(*) FROM {table}").fetchone()[0]


def test_a_run_reads_back_with_its_inputs_and_plans(workspace, scenario):
    run = workspace.add_run("x'); DROP TABLE runs; --", scenario.tables, OPTIONS, front=[solution(0.1 + 0.2)])

    reopened = Workspace(workspace.folder)
    assert reopened.run(run).name == "x'); DROP TABLE runs; --"
    assert reopened.run(run).options == OPTIONS
    assert same_tables(reopened.tables(run), scenario.tables)
    (found,) = reopened.front(run)
    assert same_plan(found.plan, full_plan())
    assert (found.measures["cost"], found.gap) == (0.1 + 0.2, 0.01)
    assert math.isnan(found.measures["distance"])


def test_a_growing_front_keeps_its_order_and_writes_each_plan_once(workspace, scenario):
    run = workspace.add_run("Run", scenario.tables, OPTIONS, owner="me", start=[full_plan(9)])
    one, two, three = map(solution, (1, 2, 3))

    first = workspace.save_front(run, Front(OPTIONS.objectives, (two, three)), {})
    second = workspace.save_front(run, Front(OPTIONS.objectives, (one, two)), first)

    assert second[two] == first[two]
    assert [measures["cost"] for measures in workspace.measures(run)] == [1, 2]
    assert workspace.run(run).n_plans == 2
    assert same_plan(*workspace.starting_plans(run), full_plan(9))


def test_a_stopped_run_takes_no_late_writes(workspace, scenario):
    run = workspace.add_run("Run", scenario.tables, OPTIONS, owner="me", front=[solution(1)])
    workspace.finish(run, "stopped", "Stopped.")

    workspace.save_front(run, Front(OPTIONS.objectives), {})
    workspace.report(run, "Still going.")
    workspace.finish(run, "interrupted", "Killed.")

    assert not workspace.claim(run)
    found = workspace.run(run)
    assert (found.status, found.message, found.n_plans) == ("stopped", "Stopped.", 1)


def test_obstacles_read_back(workspace, scenario):
    run = workspace.add_run("Run", scenario.tables, OPTIONS, owner="me")
    obstacle = Obstacle("Too little.", (Change("production", {"period": "1"}, "capacity", 150.0),))
    workspace.finish(run, "done", "No plan.", "infeasible", [obstacle])
    assert workspace.obstacles(run) == [obstacle]


def test_renaming_refuses_a_blank_name(workspace, scenario):
    run = workspace.add_run("Run", scenario.tables, OPTIONS)
    saved = workspace.save_scenario("Draft", scenario.tables)
    workspace.rename("runs", run, " May ")
    workspace.rename("scenarios", saved, "June")
    with pytest.raises(InputError, match="name is empty"):
        workspace.rename("runs", run, "  ")
    assert (workspace.run(run).name, workspace.scenarios()[0].name) == ("May", "June")


def test_deleting_takes_what_only_that_run_used(workspace, scenario):
    saved = workspace.save_scenario("Kept", scenario.tables)
    run = workspace.add_run("Sweep", scenario.tables, OPTIONS, kind="sweep")
    workspace.add_run("Step", scenario.tables, OPTIONS, parent=run, front=[solution(1)])
    practice = workspace.add_run("Daily", scenario.tables, OPTIONS, kind="practice", front=[solution(2)])
    assert [listed.id for listed in workspace.runs()] == [run]
    assert [found.id for found in workspace.references(workspace.run(run))] == [practice]

    workspace.delete_run(run)
    workspace.delete_for_good("runs", run)
    assert (count(workspace, "runs"), count(workspace, "plans")) == (0, 0)
    assert same_tables(workspace.scenario_tables(saved), scenario.tables)
    with pytest.raises(InputError, match="not in the workspace"):
        workspace.front(run)

    workspace.delete_scenario(saved)
    workspace.delete_for_good("scenarios", saved)
    assert count(workspace, "inputs") == 0
    assert workspace.add_run("Next", scenario.tables, OPTIONS) > practice  # old links lead nowhere


def test_what_is_deleted_can_be_restored_until_its_time_is_up(workspace, scenario, monkeypatch):
    run = workspace.add_run("Sweep", scenario.tables, OPTIONS, kind="sweep", owner="me")
    step = workspace.add_run("Step", scenario.tables, OPTIONS, parent=run, front=[solution(1)])
    workspace.delete_for_good("runs", run)  # it is not in the bin
    workspace.delete_run(run)
    assert (workspace.runs(), workspace.run(step), workspace.measures(step)) == ([], None, [])
    assert [(item.table, item.name) for item in workspace.deleted()] == [("runs", "Sweep")]

    workspace.restore("runs", run)
    assert (workspace.run(run).status, len(workspace.front(step)), workspace.deleted()) == ("stopped", 1, [])

    monkeypatch.setattr(rows, "DAYS_IN_BIN", -1)
    workspace.delete_run(run)
    assert (workspace.deleted(), count(workspace, "plans")) == ([], 0)


def test_drafts_are_per_tab_and_need_not_be_valid(workspace, scenario):
    unfinished = {
        "demand": pd.DataFrame([["NA", "", "007"]], columns=["shop", "1", "1"], dtype=str),
        "plant": pd.DataFrame(columns=["id"], dtype=str),
    }
    workspace.save_draft("first", scenario.tables)
    workspace.save_draft("second", unfinished)

    assert same_tables(workspace.draft("first"), scenario.tables)
    assert same_tables(workspace.draft("second"), unfinished)
    assert workspace.draft("third") is None


def test_only_the_newest_drafts_are_kept(workspace, monkeypatch):
    monkeypatch.setattr(scenarios, "DRAFTS_KEPT", 2)
    for tab in "abc":
        workspace.save_draft(tab, {"plant": pd.DataFrame({"id": [tab]}, dtype=str)})
    assert [workspace.draft(tab) is not None for tab in "abc"] == [False, True, True]
    assert count(workspace, "inputs") == 2
