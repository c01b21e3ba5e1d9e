import os
import shutil
import sys

import pytest

from solver import InputError
from solver.inputs.files import switching
from solver.inputs.files.switching import LOCK, sole_writer, switch_files

OLD = {"front.csv": b"1", "plans/1/a.csv": b"1", "plans/2/a.csv": b"1", "notes.txt": b"mine"}
NEW = {"front.csv": b"2", "plans/1/a.csv": b"2", "scenario/b.csv": b"2", "notes.txt": b"mine"}
CHANGES = {name: NEW.get(name) for name in OLD | NEW if name != "notes.txt"}


def seen(folder):
    files = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in files.items() if name[0] != "." and name != LOCK}


@pytest.fixture
def folder(tmp_path):
    for name, content in OLD.items():
        (path := tmp_path / "home" / "day" / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return tmp_path / "home" / "day"


@pytest.mark.parametrize("exchanges", [sys.platform != "win32", False])
def test_a_kill_at_any_step_leaves_the_old_files_or_the_new(folder, tmp_path, monkeypatch, exchanges):
    moments, inode = [], folder.stat().st_ino

    def photographed(step):
        def call(*arguments):
            moments.append(
                shutil.copytree(folder.parent, tmp_path / str(len(moments)), ignore=lambda *_: [LOCK])
            )
            return step(*arguments)

        return call

    with monkeypatch.context() as patch, sole_writer(folder):
        patch.setattr(switching, "move", photographed(switching.move))
        patch.setattr(
            switching, "_exchange", photographed(switching._exchange if exchanges else lambda *_: False)
        )
        switch_files(folder, ((folder / name, content) for name, content in CHANGES.items()))
    assert seen(folder) == NEW and folder.stat().st_ino == inode and not (folder / "plans" / "2").exists()
    assert any(seen(home / "day") not in (OLD, NEW) for home in moments) != exchanges
    after = []
    for home in moments:
        left = seen(home / "day")
        with sole_writer(home / "day"):
            after.append(seen(home / "day"))
        assert not list(home.rglob(".*")) and (after[-1] == left or not exchanges)
    assert (after[0], after[-1]) == (OLD, NEW) and all(files in (OLD, NEW) for files in after)


def test_a_failure_before_the_switch_changes_nothing(folder):
    def contents():
        yield folder / "front.csv", b"2"
        raise OSError(28, os.strerror(28))

    with pytest.raises(InputError, match="Nothing was changed"), sole_writer(folder):
        switch_files(folder, contents())
    assert seen(folder) == OLD and not list(folder.parent.rglob(".*"))


def test_a_second_writer_is_refused_even_during_the_switch(folder, monkeypatch):
    def move(*paths, move=switching.move):
        with pytest.raises(InputError, match="Another command"), sole_writer(folder):
            pass
        move(*paths)

    monkeypatch.setattr(switching, "move", move)
    with sole_writer(folder):
        switch_files(folder, ((folder / name, content) for name, content in CHANGES.items()))
    assert seen(folder) == NEW


def test_a_writer_that_writes_nothing_leaves_no_folder(tmp_path):
    with sole_writer(tmp_path / "a" / "b"):
        pass
    assert not list(tmp_path.iterdir())
