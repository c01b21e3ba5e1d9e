"""Files that are not yet part of the working tables, with what the planner has said about them."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from pages.parts.shared.workspace import workspace
from solver.inputs.files.gathering import Sheet, gather
from solver.inputs.files.sources import OPENING_SETTINGS, read_sheets
from solver.inputs.reading.remembered import (
    TABLE,
    FileKind,
    nothing_remembered,
    recalled_settings,
    recalled_table,
    with_choices,
)
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.settings import UNUSED, column_setting
from solver.scenario.review import Review, review_tables
from solver.workspace.contents.scenarios import HABITS

_MOST_ROUNDS = 3  # one answer can bring up the next question


@dataclass(frozen=True)
class Answer:
    table: str  # of which it was said, or "" for the files as a whole
    value: str


@dataclass
class Incoming:
    files: dict[str, bytes] = field(default_factory=dict)
    found: list[Sheet] = field(default_factory=list)
    unreadable: list[Problem] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)  # what a sheet is said to hold, by its source
    answers: dict[str, Answer] = field(default_factory=dict)  # by setting
    asked: dict[str, Problem] = field(default_factory=dict)  # what each answer was given to
    recalled: set[str] = field(default_factory=set)  # the settings and sources answered from earlier files
    seen: set[str] = field(default_factory=set)  # the sources for which that has been done
    gathered: tuple[Any, dict[str, pd.DataFrame], list[Problem]] | None = None  # with what it went by
    checked: tuple[Any, Review] | None = None

    @property
    def sheets(self) -> list[Sheet]:
        said = [self.tables.get(sheet.source, sheet.table) for sheet in self.found]
        return [
            replace(sheet, table=name if name in TABLES else None)
            for sheet, name in zip(self.found, said, strict=True)
        ]

    def add(self, files: dict[str, bytes]) -> None:
        self.files |= files
        self._read()
        before = self._opening()
        self._recall()
        if self._opening() != before:
            self._read()
            self._recall()

    def answer(self, setting: str, table: str | None, value: str) -> None:
        """A blank value takes the answer back."""
        self.answers[setting] = Answer(
            "" if setting in OPENING_SETTINGS else source_of(table, self.gather()[0]), value
        )
        if not value:
            del self.answers[setting]
        if setting in OPENING_SETTINGS:
            self._read()

    def forget(self) -> None:
        self.answers = {name: answer for name, answer in self.answers.items() if name not in self.recalled}
        self.tables = {source: table for source, table in self.tables.items() if source not in self.recalled}
        self.recalled.clear()
        self._read()

    def _opening(self) -> dict[str, str]:
        return {name: answer.value for name, answer in self.answers.items() if name in OPENING_SETTINGS}

    def _read(self) -> None:
        self.found, self.unreadable = read_sheets(self.files, self._opening())
        self.gathered = self.checked = None

    def gather(self) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
        if self.gathered is None or self.gathered[0] != self.tables:
            self.gathered, self.checked = (dict(self.tables), *gather(self.sheets)), None
        return self.gathered[1:]

    def review(self, working: Tables) -> Review:
        """Of the new tables laid over the working ones. A question gets its likely answer."""
        found = self.gather()[0]
        for _ in range(_MOST_ROUNDS):
            # An answer about a table that is not coming in must not be applied to the working one.
            settings = {name: answer.value for name, answer in self.answers.items() if answer.table in found}
            basis = (settings, {name: id(frame) for name, frame in working.items()})
            if self.checked and self.checked[0] == basis:
                break
            try:
                self.checked = (basis, review_tables({**working, **found}, settings))
            except InputError as error:
                self.checked = (basis, Review({}, error.problems, None))
            for problem in self.checked[1].problems:
                if (choice := problem.choice) and problem.severity == "error":
                    self.asked.setdefault(choice.setting, problem)
                    if choice.answer and choice.setting not in self.answers:
                        self.answer(choice.setting, problem.table, choice.answer)
        assert self.checked
        return self.checked[1]

    def _recall(self) -> None:
        habits = _habits()
        for sheet in [sheet for sheet in self.found if sheet.source not in self.seen]:
            export = FileKind.of(sheet.name, sheet.frame.columns)
            self.seen.add(sheet.source)
            if (said := recalled_table(habits, export)) and said != (sheet.table or UNUSED):
                self.tables[sheet.source] = said
                self.recalled.add(sheet.source)
            table = self.tables.get(sheet.source, sheet.table or UNUSED)
            own = {column_setting(table, header) for header in sheet.frame.columns}
            for setting, value in recalled_settings(habits, export, table).items():
                if setting not in self.answers and (setting in own or not setting.startswith("column.")):
                    self.answers[setting] = Answer("" if setting in OPENING_SETTINGS else table, value)
                    self.recalled.add(setting)

    def remember(self, review: Review) -> None:
        """The order that this week's dates show is kept too, as next week's may not show it."""
        habits = before = _habits()
        shown = {
            problem.choice.setting: Answer(problem.table or "", problem.choice.answer)
            for problem in review.problems
            if problem.choice and len(problem.choice.answers) == 1 and problem.severity == "note"
        }
        for sheet in self.sheets:
            table = sheet.table or UNUSED
            said = {
                name: answer.value
                for name, answer in (self.answers | shown).items()
                if answer.table in ("", table)
            }
            said |= {TABLE: table} if sheet.source in self.tables else {}
            habits = with_choices(habits, FileKind.of(sheet.name, sheet.frame.columns), table, said)
        if not habits.equals(before):
            workspace().save_draft(HABITS, {HABITS: habits})


def source_of(table: str | None, found: Collection[str]) -> str:
    """The new table from which a tidy one comes, if any. A list of sites may hold the plant and the hours."""
    home = "retailers" if table in ("plant", "hours") and table not in found else table
    return str(home) if home in found else ""


def _habits() -> pd.DataFrame:
    return (workspace().draft(HABITS) or {}).get(HABITS, nothing_remembered())
