"""Workspaces as earlier releases wrote them. The files are never regenerated."""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.routine.journal.results import results
from solver.scenario.build import build_scenario
from solver.workspace import store
from solver.workspace.contents import Workspace
from solver.workspace.contents.accounts import Accounts
from solver.workspace.mornings import journal_of
from solver.workspace.team.person import Person
from solver.workspace.team.sign_in import Identity
from tests.workspace.samples import entry, full_plan, same_plan
from tests.workspace.team.samples import ADMIN, COLLEAGUE, PLANNER

HERE = Path(__file__).parent
HALFWAY = """
import pathlib, sys
from solver.workspace import store

def statements():
    yield from last
    print("halfway", flush=True)
    input()

*earlier, last = store.MIGRATIONS
store.MIGRATIONS = (*earlier, statements())
store.prepare(pathlib.Path(sys.argv[1]))
"""


def query(path, text):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(text).fetchall()


def dump(path):
    with closing(sqlite3.connect(path)) as database:
        return sorted(database.iterdump()), query(path, "PRAGMA user_version")


@pytest.fixture(params=["workspace-1-every-kind.sql", "workspace-2.sql", "workspace-3.sql"])
def released(request, tmp_path):
    return restored(request.param, tmp_path)


def restored(name, folder):
    with closing(sqlite3.connect(folder / store.FILE_NAME)) as database:
        database.executescript((HERE / name).read_text(encoding="utf-8"))
        database.execute("PRAGMA journal_mode = WAL")
    return folder / store.FILE_NAME


def assert_opens_whole(path):
    runs = query(path, "SELECT id, name, kind, status FROM runs")
    plans = query(path, "SELECT run, position, measures FROM plans")
    scenarios, tabs = query(path, "SELECT id FROM scenarios"), query(path, "SELECT tab FROM drafts")
    assert runs and plans and scenarios and tabs

    admin, planner = (Workspace(path.parent).seen_by(person) for person in (ADMIN, PLANNER))

    assert [(run.id, run.name, run.kind, run.status) for run in (admin.run(row[0]) for row in runs)] == runs
    for run, position, measures in plans:
        plan = admin.starting_plans(run)[0] if position is None else admin.front(run)[position].plan
        found, stored = evaluate(build_scenario(admin.tables(run)), plan), json.loads(measures)
        assert found.feasible
        assert {name: found.measures[name] for name in stored} == pytest.approx(stored)
    every = [admin.scenario_tables(saved) for (saved,) in scenarios] + [admin.draft(tab) for (tab,) in tabs]
    assert all(build_scenario(tables).demand.sum() > 0 for tables in every)
    assert all(item.shared for item in planner.runs() + planner.scenarios()) and not planner.draft(tabs[0][0])


def test_it_opens_whole_for_the_admins_and_a_backup_is_kept(released):
    before = dump(released)
    assert_opens_whole(released)
    (backup,) = released.parent.glob("workspace-format-*.sqlite")
    assert dump(backup) == before != dump(released)


@pytest.mark.slow
def test_it_opens_whole_after_a_migration_that_was_killed(released):
    before = dump(released)
    command = [sys.executable, "-c", HALFWAY, str(released)]
    with subprocess.Popen(
        command, cwd=HERE.parents[1], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as migration:
        assert migration.stdout.readline().strip() == b"halfway"
        migration.kill()
    assert dump(released) == before
    assert_opens_whole(released)


def test_everyones_work_is_bound_to_their_next_sign_in(tmp_path):
    accounts = Accounts(restored("workspace-3.sql", tmp_path).parent)

    name = accounts.enter(Identity("https://id.example.com", "7"), ADMIN.address)

    own, others = (Workspace(tmp_path).seen_by(person) for person in (Person(name), COLLEAGUE))
    assert [(run.name, run.decision.note) for run in own.runs()] == [("Two shops", "Fresh")]
    assert [saved.name for saved in own.scenarios()] == ["Private"] and own.draft("own tab")
    assert [run.is_mine for run in others.runs()] == [False] and not others.scenarios()
    assert accounts.enter(Identity("https://id.example.com", "8"), ADMIN.address) is None


def test_it_can_then_keep_a_journal(released):
    workspace = Workspace(released.parent)
    assert not workspace.businesses()
    assert workspace.journal_store(workspace.add_business("Dairy", [entry(1)], {})).entries() == [entry(1)]


def test_without_room_for_the_backup_nothing_is_migrated(released, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    before = dump(released)
    monkeypatch.setattr(store, "snapshot", full)
    with pytest.raises(InputError, match="needs a backup.*No space left"):
        Workspace(released.parent)
    assert dump(released) == before


def test_a_workspace_with_a_journal_can_then_keep_edits(tmp_path):
    assert_opens_whole(restored("workspace-5.sql", tmp_path))
    workspace = Workspace(tmp_path)
    (business,) = workspace.businesses()
    assert workspace.journal_store(business.id).entries() == [entry(1)]
    step = workspace.add_edit("businesses", business.id, None, 1, full_plan(), {})
    assert same_plan(workspace.edited_plan("businesses", business.id, step.id), full_plan())


def test_a_week_its_edit_and_its_mornings_open_with_the_figures_that_they_had(tmp_path):
    assert_opens_whole(restored("workspace-6.sql", tmp_path))
    workspace = Workspace(tmp_path)
    run, journal = workspace.runs()[0].id, journal_of(workspace, workspace.businesses()[-1].id)
    edited = workspace.edited_plan("runs", run, workspace.last_edit("runs", run).id)
    assert evaluate(build_scenario(workspace.tables(run)), edited).measures["profit"] == pytest.approx(
        847.707
    )
    assert results(journal).days["profit"].tolist() == pytest.approx([-775.1935, 320.12])
    assert journal.stock()["quantity"].tolist() == [150, 68, 145, 65, 152, 64]
    assert journal.adopted.objectives == ("weekly_profit",) and journal.needs_plan
    assert journal.scenario().dates[0] == date(2027, 3, 3)
