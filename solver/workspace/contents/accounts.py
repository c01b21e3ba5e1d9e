"""Whose work is whose. An address can pass to another person, and only the provider's id of them cannot.

Work is stored under the name of an account, which is the address that it had first. A sign-in with the
address of somebody else's account waits for an admin.
"""

import sqlite3
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import chain, count
from pathlib import Path
from typing import Any

from solver.inputs.schema.problems import InputError, Problem
from solver.system.home import home_folder
from solver.workspace.contents.access import Access
from solver.workspace.store import transaction
from solver.workspace.team.person import Person, require_admin
from solver.workspace.team.sign_in import Identity, Refused, SignIn, identity_of

KNOWN_SECONDS = 2  # a page asks many times who is there


@dataclass(frozen=True)
class WaitingSignIn:
    id: int
    address: str
    issuer: str
    subject: str
    since: float


class Accounts(Access):
    def enter(self, identity: Identity, address: str) -> str | None:
        """The name of their account, which their first sign-in binds to them. None while they wait."""
        where, values = "WHERE (issuer, subject, address) = (?, ?, ?)", (*identity, address)
        with transaction(self.path) as database:
            if known := database.execute(f"SELECT name FROM accounts {where}", values).fetchone():
                return str(known["name"])
        with transaction(self.path, write=True) as database:
            if _holder(database, address) in (None, _name(database, identity)):
                return _bind(database, identity, address)
            if not database.execute(f"SELECT 1 FROM waiting_sign_ins {where}", values).fetchone():
                database.execute(
                    "REPLACE INTO waiting_sign_ins (issuer, subject, address, since) VALUES (?, ?, ?, ?)",
                    (*values, time.time()),
                )
        return None

    def waiting(self) -> list[WaitingSignIn]:
        self._require_admin()
        return [WaitingSignIn(**row) for row in self._read("SELECT * FROM waiting_sign_ins ORDER BY id")]

    def rebind(self, number: int) -> WaitingSignIn:
        """It is the same person: they get the account. Its earlier sign-in at that provider loses it."""
        with self._deciding(number) as (database, asked):
            identity, name = Identity(asked.issuer, asked.subject), _holder(database, asked.address)
            if name and (own := _name(database, identity)) and own != name:
                message = f"This sign-in has the account {own} already, whose work it would lose."
                raise InputError(Problem(message, "Keep it as a separate account."))
            database.execute("DELETE FROM accounts WHERE (name, issuer) = (?, ?)", (name, asked.issuer))
            _bind(database, identity, asked.address, name)
        return asked

    def separate(self, number: int) -> WaitingSignIn:
        """It is another person: they get the address, and none of the work. That stays with its author."""
        with self._deciding(number) as (database, asked):
            database.execute("UPDATE accounts SET address = NULL WHERE address = ?", (asked.address,))
            _bind(database, Identity(asked.issuer, asked.subject), asked.address)
        return asked

    def dismiss(self, number: int) -> WaitingSignIn:
        """They stay out, and are listed again if they try again."""
        with self._deciding(number) as (_, asked):
            return asked

    @contextmanager
    def _deciding(self, number: int) -> Iterator[tuple[sqlite3.Connection, WaitingSignIn]]:
        self._require_admin()
        with transaction(self.path, write=True) as database:
            rows = database.execute("SELECT * FROM waiting_sign_ins").fetchall()
            if (row := next((row for row in rows if row["id"] == number), None)) is None:
                remedy = "Somebody may have decided on it. Look at the list again."
                raise InputError(Problem(f"Sign-in {number} is not waiting.", remedy))
            database.execute("DELETE FROM waiting_sign_ins WHERE id = ?", (number,))
            yield database, WaitingSignIn(**row)
        _entered.cache_clear()

    def _require_admin(self) -> None:
        if self.person:
            require_admin(self.person, "decide whose account is whose")


def admit(rules: SignIn, claims: Mapping[str, Any]) -> Person:
    """Under the name of their account. Raises Refused, or InputError if the workspace cannot be used."""
    person, now = rules.admit(claims), time.monotonic() // KNOWN_SECONDS
    if (name := _entered(home_folder(), identity_of(claims), person.address, now)) is None:
        raise Refused(
            f"{person.address} is known here under another sign-in, so an admin has to confirm yours.",
            "Decide on it under Account, or with `freshroute accounts`.",
        )
    return replace(person, address=name)


@lru_cache(maxsize=256)
def _entered(folder: Path, identity: Identity, address: str, _: float) -> str | None:
    return _accounts(folder).enter(identity, address)


@cache
def _accounts(folder: Path) -> Accounts:
    return Accounts(folder)


def _name(database: sqlite3.Connection, identity: Identity) -> str | None:
    row = database.execute("SELECT name FROM accounts WHERE (issuer, subject) = (?, ?)", identity).fetchone()
    return row["name"] if row else None


def _holder(database: sqlite3.Connection, address: str) -> str | None:
    row = database.execute("SELECT name FROM accounts WHERE address = ?", (address,)).fetchone()
    return row["name"] if row else None


def _bind(database: sqlite3.Connection, identity: Identity, address: str, name: str | None = None) -> str:
    """To that account, or else to their own, or else to a new one."""
    taken = {row["name"] for row in database.execute("SELECT name FROM accounts")}
    names = chain([address], (f"{address} ({number})" for number in count(2)))
    name = name or _name(database, identity) or next(free for free in names if free not in taken)
    database.execute("REPLACE INTO accounts VALUES (?, ?, ?, ?)", (*identity, name, address))
    database.execute(
        "DELETE FROM waiting_sign_ins WHERE (issuer, subject, address) = (?, ?, ?)", (*identity, address)
    )
    return name
