"""Saved scenarios, and the drafts that browser tabs are working on."""

import time

from solver.inputs.schema.types import Tables
from solver.workspace.contents.access import Access
from solver.workspace.contents.rows import drop_unused, insert, keep_inputs, named, read_inputs
from solver.workspace.records import SavedScenario

DRAFTS_KEPT = 50  # for each person
HABITS = "reading habits"  # the draft that belongs to no tab, and is never dropped


class Scenarios(Access):
    def save_scenario(self, name: str, tables: Tables) -> int:
        """Always as a new one, so that no tab can overwrite what another has saved."""
        with self._changing("scenarios", None) as database:
            details = {"name": named(name), "saved": time.time(), "author": self._author}
            return insert(database, "scenarios", **details, inputs=keep_inputs(database, tables))

    def scenarios(self) -> list[SavedScenario]:
        """Newest first."""
        query = "SELECT id, name, saved, author, shared, is_mine FROM scenarios ORDER BY id DESC"
        return [SavedScenario(*row[:4], *map(bool, row[4:])) for row in self._read(query)]

    def scenario_tables(self, scenario: int) -> Tables | None:
        with self._reading() as database:
            return read_inputs(database, "scenarios WHERE id = ?", scenario)

    def save_draft(self, tab: str, tables: Tables) -> None:
        """Keep one browser tab's working tables, which need not be a valid scenario."""
        with self._changing("scenarios", None) as database:
            database.execute(
                "REPLACE INTO drafts (author, tab, saved, inputs) VALUES (?, ?, ?, ?)",
                (self._author, tab, time.time(), keep_inputs(database, tables)),
            )
            database.execute(
                "DELETE FROM drafts WHERE author = :me AND tab != :habits AND tab NOT IN"
                " (SELECT tab FROM drafts WHERE author = :me ORDER BY saved DESC LIMIT :kept)",
                {"me": self._author, "habits": HABITS, "kept": DRAFTS_KEPT},
            )
            drop_unused(database)

    def draft(self, tab: str) -> Tables | None:
        with self._reading() as database:
            return read_inputs(database, "drafts WHERE tab = ? ORDER BY saved DESC", tab)
