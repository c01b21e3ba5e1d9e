import shutil
import sqlite3
from functools import partial

import pytest

from solver import back_up
from solver.inputs.schema.problems import InputError
from solver.workspace.contents import Workspace
from solver.workspace.store import FILE_NAME, transaction
from tests.workspace.samples import same_tables
from tests.workspace.team.samples import PLANNER


def test_a_backup_holds_what_was_saved_while_a_write_is_under_way(workspace, scenario, tmp_path):
    with transaction(workspace.path) as reader:  # it keeps what follows in the write-ahead log
        reader.execute("SELECT * FROM runs")
        saved = workspace.seen_by(PLANNER).save_scenario("Kept", scenario.tables)
        with transaction(workspace.path, write=True) as writer:
            writer.execute("UPDATE scenarios SET name = 'Half written'")
            backup = back_up(f"{tmp_path / 'backups'}/", home=workspace.folder)

    (home := tmp_path / "restored").mkdir()
    shutil.copy(backup, home / FILE_NAME)
    restored = Workspace(home).seen_by(PLANNER)
    assert [scenario.name for scenario in restored.scenarios()] == ["Kept"]
    assert same_tables(restored.scenario_tables(saved), scenario.tables)


def test_it_replaces_only_an_earlier_backup(workspace, tmp_path):
    (notes := tmp_path / "notes.txt").write_text("Mine")
    for taken in (notes, workspace.path, Workspace(tmp_path / "other").path):
        with pytest.raises(InputError, match="is not a backup"):
            back_up(taken, home=workspace.folder)
    assert notes.read_text() == "Mine"
    nightly = tmp_path / "nightly.sqlite"
    assert back_up(nightly, home=workspace.folder) == back_up(nightly, home=workspace.folder) == nightly


def test_a_missing_workspace_is_not_made_up(tmp_path):
    with pytest.raises(InputError, match="There is no workspace"):
        back_up(tmp_path / "copy.sqlite", home=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_backup_is_one_file_without_what_was_deleted_and_needs_no_new_sqlite(
    workspace, tmp_path, monkeypatch
):
    class Old(sqlite3.Connection):
        def execute(self, statement, *values):
            assert "VACUUM INTO" not in statement, "That takes SQLite 3.27."
            return super().execute(statement, *values)

    with transaction(workspace.path, write=True) as database:
        database.execute("PRAGMA secure_delete = OFF")
        database.execute("INSERT INTO inputs VALUES ('gone', ?)", ("A secret recipe. " * 2000,))
        database.execute("DELETE FROM inputs")
    assert b"secret recipe" in workspace.path.read_bytes()
    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Old))

    backup = back_up(f"{tmp_path / 'backups'}/", home=workspace.folder)

    assert list(backup.parent.iterdir()) == [backup]
    assert b"secret recipe" not in backup.read_bytes()
