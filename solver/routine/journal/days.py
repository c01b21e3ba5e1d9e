"""The line of days, replayed from the entries. A day is worked out again only if what bears on it changes."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from solver.routine.journal.adopted import Adopted
from solver.routine.journal.book import Book
from solver.routine.journal.business import Register
from solver.routine.journal.contents import Content, key_of
from solver.routine.journal.entries import Entry
from solver.routine.journal.holdings import Holdings, less, with_count, with_crate_count, written_off
from solver.routine.journal.replay import Heard, Morning, replay_day
from solver.routine.journal.sales import sold_on

_METHOD = "2"  # a part of each snapshot's key: a change to the replay or the accounts needs a new one
_IN_THE_MORNING = ("opening", "stock", "crates", "written_off")
_IN_THE_DAY = ("history", "sales", "delivered", "closed")


class Days:
    def __init__(self, book: Book, today: date, adopted: Callable[[Entry], Adopted]) -> None:
        self._book, self._adopted = book, adopted
        self._plans = sorted(book.of_kind("plan"), key=lambda entry: entry.first)
        self.first = self._plans[0].first
        self._told: list[list[Entry]] = [[] for _ in range((today - self.first).days + 1)]
        for entry in book.of_kind(*_IN_THE_MORNING, *_IN_THE_DAY):
            for told in self._told[max(self._index(entry.first), 0) : max(self._index(entry.last) + 1, 0)]:
                told.append(entry)
        self._keys, key = list[str](), _METHOD
        for index, told in enumerate(self._told):
            plan = self._plan_entry(self.first + timedelta(index))
            said = [f"{entry.kind} {entry.content}" for entry in told]
            measures = sorted(plan.details["measures"].items())
            key = key_of(repr((key, str(self.first), plan.content, measures, said)))
            self._keys.append(key)

    def _index(self, day: date) -> int:
        return (day - self.first).days

    def _plan_entry(self, day: date) -> Entry:
        return self._plans[max(bisect_right(self._plans, day, key=lambda entry: entry.first) - 1, 0)]

    def plan_for(self, day: date) -> Adopted:
        return self._adopted(self._plan_entry(day))

    def snapshot(self, day: date) -> Content:
        """Of the day once it is over. See `replay_day`."""
        last = index = self._index(day)
        while index >= 0 and (found := self._book.snapshot(self._keys[index])) is None:
            index -= 1
        before = found if index >= 0 else None
        for later in range(index + 1, last + 1):
            day = self.first + timedelta(later)
            closed = [shop for rows in self._rows(day, "closed") for shop in rows["retailer"]]
            delivered = pd.concat([pd.DataFrame(), *self._rows(day, "delivered")])
            heard = Heard(sold_on(self._book, day, day), delivered, closed)
            plan = self.plan_for(day)
            morning = self._morning(day, before, Register.of_scenario(plan.scenario))
            before = self._book.keep(self._keys[later], replay_day(plan, day, morning, heard))
        assert before is not None
        return before

    def morning(self, day: date, names: Register) -> Morning:
        return self._morning(day, self.snapshot(day - timedelta(1)) if day > self.first else None, names)

    def _morning(self, day: date, yesterday: Content | None, names: Register) -> Morning:
        """Counts and write-offs are taken in the order in which they were reported."""
        found = Morning(held := Holdings.read(yesterday) if yesterday else Holdings.none())
        for entry in (entry for entry in self._told[self._index(day)] if entry.kind in _IN_THE_MORNING):
            before = held
            if entry.kind == "opening":
                content = self._book.content(entry.content)
                held = replace(held, **{name: content.frame(name) for name in content.plain})
            elif entry.kind == "stock":
                held = with_count(held, self._rows_of(entry, day), names)
                found.uncounted.extend(_difference(before.stock, held.stock))
            elif entry.kind == "crates":
                held = with_crate_count(held, self._rows_of(entry, day))
                found.crates_lost.extend(_difference(before.crates, held.crates))
            else:
                taken, unmet = written_off(held.stock, self._rows_of(entry, day), day)
                found.written_off.append(held.stock.assign(quantity=taken))
                found.to_write_off.append(unmet)
                held = less(held, taken)
        return replace(found, held=held)

    def _rows(self, day: date, kind: str) -> list[pd.DataFrame]:
        return [self._rows_of(entry, day) for entry in self._told[self._index(day)] if entry.kind == kind]

    def _rows_of(self, entry: Entry, day: date) -> pd.DataFrame:
        rows = self._book.content(entry.content).frame()
        return rows[rows["date"] == str(day)]


def _difference(before: pd.DataFrame, after: pd.DataFrame) -> list[pd.DataFrame]:
    return [before, after.assign(quantity=-after["quantity"])]
