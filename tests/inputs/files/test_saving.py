import errno
import os
import stat
from itertools import count
from pathlib import Path

import pandas as pd
import pytest

from solver.inputs.files.saving import save_files
from solver.inputs.files.write import write_folder
from solver.inputs.schema.problems import InputError
from tests.sample_files import contents, hold_open

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes or modes")


@pytest.fixture
def changes(tmp_path):
    """Replaces two files, removes one and adds one in new folders."""
    for name in ("a", "b", "stale", "mine"):
        (tmp_path / name).write_text(f"old {name}")
    return [
        (tmp_path / name, data) for name, data in {"a": b"A", "stale": None, "x/y/c": b"C", "b": b"B"}.items()
    ]


def fail_at(monkeypatch, owner, name, calls, failure, after=False):
    real, number = getattr(owner, name), count()

    def call(*arguments):
        fails = next(number) in calls
        if after or not fails:
            real(*arguments)
        if fails:
            raise failure

    monkeypatch.setattr(owner, name, call)


def test_all_changes_are_made_and_nothing_else_is_left(changes, tmp_path):
    save_files(changes)
    found = {path.relative_to(tmp_path).as_posix(): data for path, data in contents(tmp_path).items()}
    assert found == {"a": b"A", "b": b"B", "mine": b"old mine", "x": None, "x/y": None, "x/y/c": b"C"}


@pytest.mark.parametrize("move", range(6))
@pytest.mark.parametrize(
    ("failure", "after", "raised"),
    [(OSError(errno.EIO, "Drive gone"), False, InputError), (KeyboardInterrupt, True, KeyboardInterrupt)],
)
def test_a_failure_at_any_move_leaves_what_was_there(
    move, failure, after, raised, changes, tmp_path, monkeypatch
):
    before = contents(tmp_path)
    fail_at(monkeypatch, Path, "replace", [move], failure, after)
    with pytest.raises(raised):
        save_files(changes)
    assert contents(tmp_path) == before


def test_a_full_disk_leaves_what_was_there(changes, tmp_path, monkeypatch):
    before = contents(tmp_path)
    fail_at(monkeypatch, os, "fsync", [1], OSError(errno.ENOSPC, "No space left"))
    with pytest.raises(InputError, match="b: It cannot be written: No space left. Nothing was changed"):
        save_files(changes)
    assert contents(tmp_path) == before


def test_earlier_files_that_cannot_be_put_back_are_kept_and_named(changes, tmp_path, monkeypatch):
    fail_at(monkeypatch, Path, "replace", range(1, 99), OSError(errno.EIO, "Drive gone"))
    with pytest.raises(InputError, match=r"kept under names like .*\.a\..*\.old"):
        save_files(changes)
    assert b"old a" in contents(tmp_path).values()


def test_a_file_that_is_held_for_a_moment_is_waited_for(changes, tmp_path, monkeypatch):
    fail_at(monkeypatch, Path, "replace", [0], PermissionError())
    save_files(changes)
    assert (tmp_path / "a").read_bytes() == b"A"


def test_a_lone_file_that_is_open_stays(changes, tmp_path, monkeypatch):
    before = contents(tmp_path)
    hold_open(monkeypatch, tmp_path / "a")
    with pytest.raises(InputError, match="Close any program that has it open"):
        save_files(changes[:1])
    assert contents(tmp_path) == before


def test_a_scenario_is_never_half_replaced(tmp_path, monkeypatch):
    old, new = pd.DataFrame({"id": ["old"]}), pd.DataFrame({"id": ["new"]})
    write_folder({"plant": old, "retailers": old, "crates": old}, tmp_path)
    before = contents(tmp_path)
    hold_open(monkeypatch, tmp_path / "retailers.csv")
    with pytest.raises(InputError, match="retailers.csv"):
        write_folder({"plant": new, "retailers": new}, tmp_path)
    assert contents(tmp_path) == before


@posix_only
def test_a_link_stays_a_link_and_a_file_keeps_its_rights(tmp_path):
    (tmp_path / "real").write_text("old")
    (tmp_path / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("real")
    save_files([(tmp_path / "link", b"new")])
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_bytes() == b"new"
    assert stat.S_IMODE((tmp_path / "real").stat().st_mode) == 0o640


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        save_files([(tmp_path / "pipe", b"rows")])
        assert reader.read() == b"rows"
