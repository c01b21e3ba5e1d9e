"""Journals in the workspace."""

import sqlite3
from contextlib import closing

import pytest

from solver.inputs.schema.problems import InputError
from solver.workspace.backups import back_up
from solver.workspace.contents import Workspace
from solver.workspace.store import FILE_NAME
from tests.workspace.samples import entry
from tests.workspace.team.samples import COLLEAGUE, PLANNER


def test_each_business_has_its_own_journal_and_a_second_writer_is_refused(workspace):
    dairy, bakery = (
        workspace.journal_store(workspace.add_business(name, [entry(1)], {"plan": name.encode()}))
        for name in ("Dairy", "Bakery")
    )
    dairy.write([entry(2), entry(3)], {"sales": b"2"})
    with pytest.raises(InputError, match="Somebody else"):
        dairy.write([entry(2)], {"late": b"3"})
    assert (dairy.entries(), bakery.entries()) == ([entry(1), entry(2), entry(3)], [entry(1)])
    assert [dairy.read(key) for key in ("plan", "sales", "late")] == [b"Dairy", b"2", None]
    assert [bakery.read(key) for key in ("plan", "sales")] == [b"Bakery", None]


def test_a_guest_leaves_no_trace_and_loses_the_journal_with_the_share(workspace):
    planner, colleague = workspace.seen_by(PLANNER), workspace.seen_by(COLLEAGUE)
    business = planner.add_business("Dairy", [entry(1)], {"plan": b"1"})
    planner.share("businesses", business)
    guest, copy = (
        colleague.journal_store(business),
        colleague.journal_store(colleague.copy_business(business)),
    )
    guest.write([], {"snapshot": b"2"})
    assert guest.entries() == [entry(1)] and guest.read("snapshot") is None
    planner.share("businesses", business, False)
    assert (guest.entries(), guest.read("plan")) == ([], None)
    assert (copy.entries(), copy.read("plan")) == ([entry(1)], b"1")


def test_a_journal_is_in_a_backup_and_in_the_bin_until_it_is_deleted_for_good(workspace, tmp_path):
    business = workspace.add_business("Dairy", [entry(1)], {"plan": b"1"})
    workspace.delete_business(business)
    assert not workspace.businesses() and [item.name for item in workspace.deleted()] == ["Dairy"]
    restored = Workspace(back_up(tmp_path / "elsewhere" / FILE_NAME, home=tmp_path).parent)
    restored.restore("businesses", business)
    assert restored.journal_store(business).read("plan") == b"1"
    workspace.delete_for_good("businesses", business)
    with closing(sqlite3.connect(workspace.path)) as database:
        for table in ("journal_entries", "journal_contents"):
            assert not database.execute(f"SELECT 1 FROM {table}").fetchall()
