"""The businesses that run on an adopted plan, each with its journal."""

import json
import sqlite3
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from solver.routine.journal.entries import Entry, Store, overtaken
from solver.workspace.contents.access import Access, not_there, row_of
from solver.workspace.contents.rows import insert, named
from solver.workspace.records import Business, to_json

SELECT = "SELECT id, name, created, planning, author, shared, is_mine FROM businesses"
FIELDS = "number, step, kind, first_day, last_day, words, source, made_by, made_at, content, details"


class Businesses(Access):
    def add_business(self, name: str, entries: Sequence[Entry], contents: Mapping[str, bytes]) -> int:
        """With the start of its journal, so that no business is ever without a plan."""
        with self._changing("businesses", None) as database:
            business = insert(
                database, "businesses", name=named(name), created=time.time(), author=self._author
            )
            _add(database, business, entries, contents)
            return business

    def businesses(self) -> list[Business]:
        """One's own first, and then the oldest."""
        return [_business_of(row) for row in self._read(f"{SELECT} ORDER BY is_mine DESC, id")]

    def business(self, business: int) -> Business | None:
        return next(map(_business_of, self._read(f"{SELECT} WHERE id = ?", business)), None)

    def journal_store(self, business: int) -> Store:
        """It asks at each use whether the person may still read or change the business."""
        if (found := self.business(business)) is None:
            raise not_there("businesses", business)
        return _StoredJournal(self, business, found.is_mine)

    def set_planning(self, business: int, run: int | None) -> None:
        """Name the run that is making the day's plan."""
        self._change("businesses", business, "planning = ?", run)

    def delete_business(self, business: int) -> None:
        """It goes to the bin, with its journal."""
        self._change("businesses", business, "deleted = ?", time.time())

    def copy_business(self, business: int) -> int:
        """A private one, whose journal goes its own way from here."""
        with self._reading(to_copy=True) as database:
            found = row_of(database, "businesses", business, "name")
            new = insert(database, "main.businesses", **found, created=time.time(), author=self._author)
            for table, columns in (("journal_entries", FIELDS), ("journal_contents", "key, content")):
                rows = f"SELECT ?, {columns} FROM {table} WHERE business = ?"
                database.execute(f"INSERT INTO main.{table} (business, {columns}) {rows}", (new, business))
            return new


@dataclass(frozen=True)
class _StoredJournal:
    access: Access
    business: int
    is_mine: bool

    def entries(self) -> list[Entry]:
        query = f"SELECT {FIELDS} FROM journal_entries WHERE business = ? ORDER BY number"
        return [_entry_of(row) for row in self.access._read(query, self.business)]

    def read(self, key: str) -> bytes | None:
        query = "SELECT content FROM journal_contents WHERE business = ? AND key = ?"
        return next((row["content"] for row in self.access._read(query, self.business, key)), None)

    def write(self, entries: Sequence[Entry], contents: Mapping[str, bytes]) -> None:
        if entries or self.is_mine:  # contents alone only speed up later reading, which a guest goes without
            with self.access._changing("businesses", self.business) as database:
                _add(database, self.business, entries, contents)


def _add(
    database: sqlite3.Connection, business: int, entries: Sequence[Entry], contents: Mapping[str, bytes]
) -> None:
    last = "SELECT coalesce(max(number), 0) FROM journal_entries WHERE business = ?"
    if entries and entries[0].number != database.execute(last, (business,)).fetchone()[0] + 1:
        raise overtaken()
    for entry in entries:
        insert(database, "journal_entries", business=business, **_row_of(entry))
    database.executemany(
        "INSERT OR IGNORE INTO journal_contents (business, key, content) VALUES (?, ?, ?)",
        [(business, key, content) for key, content in contents.items()],
    )


def _row_of(entry: Entry) -> dict[str, object]:
    place = entry.number, entry.step, entry.kind, str(entry.first), str(entry.last)
    rest = entry.words, entry.source, entry.by, entry.at, entry.content, to_json(dict(entry.details))
    return dict(zip(FIELDS.split(", "), (*place, *rest), strict=True))


def _entry_of(row: sqlite3.Row) -> Entry:
    number, step, kind, first, last, words, source, by, at, content, details = row
    days = date.fromisoformat(first), date.fromisoformat(last)
    return Entry(number, step, kind, *days, words, source, by, at, content, json.loads(details))


def _business_of(row: sqlite3.Row) -> Business:
    number, name, created, planning, author, shared, is_mine = row
    return Business(number, name, created, planning, author, bool(shared), bool(is_mine))
