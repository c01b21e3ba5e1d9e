"""A store's entries that still stand, and the adding of new ones."""

import time
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.routine.journal.contents import Content, key_of, to_bytes
from solver.routine.journal.entries import Entry, Store

_BLOCK = 32  # entries


@dataclass(frozen=True, eq=False)
class NewEntry:
    """An entry that is yet to be made."""

    kind: str
    first: date
    last: date
    words: str = ""
    parts: Mapping[str, Any] = field(default_factory=dict)  # see `to_bytes`
    source: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)


class Book:
    def __init__(self, store: Store, by: str = "") -> None:
        self.store, self.by = store, by
        self._pending: dict[str, bytes] = {}
        self._take(store.entries())

    def _take(self, entries: list[Entry]) -> None:
        undone = {number for entry in entries if entry.kind == "undo" for number in entry.details["numbers"]}
        self.entries = entries
        self.in_force = [entry for entry in entries if entry.kind != "undo" and entry.number not in undone]

    def of_kind(self, *kinds: str) -> list[Entry]:
        return [entry for entry in self.in_force if entry.kind in kinds]

    def hold(self, parts: Mapping[str, Any]) -> str:
        """The key of a content that is written with the next entries."""
        data = to_bytes(parts)
        self._pending[key := key_of(data)] = data
        return key

    def add(self, drafts: Sequence[NewEntry]) -> list[Entry]:
        step, now = len(self.entries) + 1, time.time()
        entries = [
            Entry(
                *(number, step, draft.kind, draft.first, draft.last, draft.words, draft.source, self.by, now),
                *(self.hold(draft.parts) if draft.parts else "", draft.details),
            )
            for number, draft in enumerate(drafts, step)
        ]
        contents, self._pending = self._pending, {}
        if entries:
            self.store.write(entries, contents)
            self._take(self.entries + entries)
        return entries

    def content(self, key: str) -> Content:
        if (found := self.snapshot(key)) is None:
            message = f"A part of the journal is missing or damaged: {key}."
            raise InputError(Problem(message, "Put back a copy of the whole journal from a backup."))
        return found

    def snapshot(self, key: str) -> Content | None:
        data = self.store.read(key)
        try:
            return None if data is None else Content(data)
        except zipfile.BadZipFile:
            return None

    def keep(self, key: str, parts: Mapping[str, Any]) -> Content:
        """A snapshot follows from the entries, and only saves working it out again."""
        self.store.write([], {key: (data := to_bytes(parts))})
        return Content(data)

    def merged(
        self, entries: Sequence[Entry], merge: Callable[[list[pd.DataFrame]], pd.DataFrame]
    ) -> pd.DataFrame:
        """The packed rows of these entries.

        Those after the first are kept merged, a month or so at a time.
        """

        def rows(some: Sequence[Entry]) -> list[pd.DataFrame]:
            return [self.content(entry.content).frame(packed=True) for entry in some]

        parts = rows(entries[:1])
        for start in range(1, len(entries), _BLOCK):
            if len(block := entries[start : start + _BLOCK]) < _BLOCK:
                parts += rows(block)
                continue
            key = key_of(" ".join(entry.content for entry in block))
            kept = self.snapshot(key) or self.keep(key, {"rows": merge(rows(block))})
            parts.append(kept.frame(packed=True))
        return merge(parts) if len(parts) > 1 else parts[0]
