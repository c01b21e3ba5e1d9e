import pytest

from solver.cli import run
from solver.inputs.schema.problems import InputError
from solver.workspace.contents.accounts import Accounts
from solver.workspace.team.sign_in import Identity
from tests.workspace.team.samples import PLANNER

FIRST, SECOND = Identity("https://id.example.com", "1"), Identity("https://id.example.com", "2")
ELSEWHERE = Identity("https://id.example.org", "1")
OLD, NEW = "old@example.com", "new@example.com"


@pytest.fixture
def accounts(tmp_path, monkeypatch):
    monkeypatch.setenv("FRESHROUTE_HOME", str(tmp_path))
    (accounts := Accounts()).enter(FIRST, OLD)
    return accounts


def waits(accounts, identity, address=OLD):
    assert accounts.enter(identity, address) is accounts.enter(identity, address) is None
    (number,) = (it.id for it in accounts.waiting() if (it.issuer, it.subject) == identity)
    return number


def test_work_follows_a_person_to_a_new_address_and_the_old_one_starts_empty(accounts):
    assert accounts.enter(FIRST, NEW) == OLD
    assert accounts.enter(SECOND, OLD) == f"{OLD} (2)"
    waits(accounts, ELSEWHERE, NEW)


def test_rebinding_replaces_the_sign_in_at_that_provider_only(accounts):
    accounts.rebind(waits(accounts, ELSEWHERE))
    assert accounts.enter(FIRST, OLD) == accounts.enter(ELSEWHERE, OLD) == OLD
    accounts.rebind(waits(accounts, SECOND))
    assert accounts.enter(SECOND, OLD) == accounts.enter(ELSEWHERE, OLD) == OLD
    assert not accounts.waiting()
    waits(accounts, FIRST)


def test_a_successor_gets_the_address_and_the_work_stays_with_its_author(accounts):
    accounts.separate(waits(accounts, SECOND))
    waits(accounts, FIRST)
    assert accounts.enter(SECOND, OLD) == f"{OLD} (2)"
    assert accounts.enter(FIRST, NEW) == OLD


def test_rebinding_never_cuts_somebody_off_from_their_own_work(accounts):
    accounts.enter(SECOND, NEW)
    number = waits(accounts, SECOND)
    with pytest.raises(InputError, match=f"has the account {NEW} already"):
        accounts.rebind(number)
    accounts.separate(number)
    assert accounts.enter(SECOND, OLD) == NEW


def test_only_an_admin_decides(accounts):
    number, theirs = waits(accounts, SECOND), accounts.seen_by(PLANNER)
    for action in (theirs.waiting, lambda: theirs.rebind(number), lambda: theirs.separate(number)):
        with pytest.raises(InputError, match="Only an admin"):
            action()


def test_the_command_lists_and_decides_each_once(accounts, capsys):
    dismissed, rebound = str(waits(accounts, ELSEWHERE)), str(waits(accounts, SECOND))
    assert run(["accounts"]) == 0
    assert ELSEWHERE.issuer in capsys.readouterr().out
    assert run(["accounts", "--rebind", rebound, "--separate", rebound]) == 2
    assert run(["accounts", "--dismiss", dismissed]) == run(["accounts", "--rebind", rebound]) == 0
    assert run(["accounts", "--rebind", dismissed]) == 2
    assert (accounts.enter(SECOND, OLD), accounts.enter(ELSEWHERE, OLD)) == (OLD, None)
