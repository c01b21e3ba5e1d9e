import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from solver.inputs.schema.problems import InputError
from solver.inputs.tables.edit import apply_changes
from solver.methods.no_plan.quick_checks import quick_checks
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.workspace import store
from solver.workspace.contents import Workspace


def execute(folder, script):
    with closing(sqlite3.connect(folder / "workspace.sqlite")) as database:
        database.executescript(script)


def version(folder):
    with store.transaction(folder / "workspace.sqlite") as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


@pytest.fixture
def first_format(tmp_path):
    """A workspace as format 1 wrote it. The file is never regenerated: every later version must open it."""
    execute(tmp_path, Path(__file__).with_name("workspace-1.sql").read_text(encoding="utf-8"))
    return tmp_path


def test_a_format_1_workspace_opens_whole(first_format):
    workspace = Workspace(first_format)
    impossible, solved = workspace.runs()

    scenario = build_scenario(workspace.tables(solved.id))
    assert scenario.sites.names == ("P", "Café '; --", "007")
    assert (solved.name, solved.status, solved.options.points) == ("Two shops", "done", 3)
    front = workspace.front(solved.id)
    assert len(front) == 3
    for solution in front:
        replayed = evaluate(scenario, solution.plan)
        assert replayed.feasible
        assert {name: replayed.measures[name] for name in solution.measures} == pytest.approx(
            solution.measures
        )

    (obstacle,) = workspace.obstacles(impossible.id)
    assert not quick_checks(build_scenario(apply_changes(workspace.tables(impossible.id), obstacle.changes)))
    (saved,) = workspace.scenarios()
    assert build_scenario(workspace.scenario_tables(saved.id)).demand.sum() == 65
    assert list(workspace.draft("tab")) == ["plant"]


def test_an_older_file_is_migrated(first_format, monkeypatch):
    monkeypatch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, ("UPDATE runs SET name = upper(name)",)))
    assert Workspace(first_format).runs()[-1].name == "TWO SHOPS"
    assert version(first_format) == len(store.MIGRATIONS)


def test_a_migration_that_fails_changes_nothing(first_format, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(store, "MIGRATIONS", (*store.MIGRATIONS, ("DELETE FROM plans", "DROP TABLE absent")))
        with pytest.raises(InputError, match="has not been changed"):
            Workspace(first_format)
    assert version(first_format) == 1
    assert Workspace(first_format).runs()[-1].n_plans == 3


def newer(folder):
    execute(folder, "PRAGMA user_version = 99")


def foreign(folder):
    execute(folder, "PRAGMA application_id = 7")


def overwritten(folder):
    (folder / "workspace.sqlite").write_bytes(b"period,quantity\n" * 200)


def cut_short(folder):
    path = folder / "workspace.sqlite"
    path.write_bytes(path.read_bytes()[:9000])


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (newer, "has format 99"),
        (foreign, "not made by FreshRoute"),
        (overwritten, "damaged"),
        (cut_short, "damaged"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_and_left_alone(first_format, spoil, fault):
    spoil(first_format)
    before = (first_format / "workspace.sqlite").read_bytes()
    with pytest.raises(InputError, match=f"{fault}.*FRESHROUTE_HOME"):
        Workspace(first_format)
    assert (first_format / "workspace.sqlite").read_bytes() == before


def test_the_home_folder_can_be_moved(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path / "new" / "home"))
    assert Workspace().path == tmp_path / "new" / "home" / "workspace.sqlite"


def test_a_home_that_is_a_file_is_refused(tmp_path):
    (tmp_path / "home").touch()
    with pytest.raises(InputError, match="cannot be created"):
        Workspace(tmp_path / "home")
