"""Files that are not yet part of the working tables, with what the planner has said about them."""

import base64
import json
import zlib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import pandas as pd

from solver.inputs.files.gathering import Sheet, gather
from solver.inputs.files.sources import OPENING_SETTINGS, read_sheets
from solver.inputs.reading.remembered import (
    DOUBTFUL_SIGN,
    ONLY_WHEN_ASKED,
    TABLE,
    FileKind,
    nothing_remembered,
    recalled_settings,
    recalled_table,
    still_fits,
    with_choices,
)
from solver.inputs.reading.tidy import tidy_tables
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import setting_text
from solver.inputs.tables.settings import UNUSED, column_setting, mark_setting
from solver.scenario.guesses import without_guesses
from solver.scenario.review import Review, review_tables
from solver.scenario.uploads.contents import COUNTED, Contents, contents_of
from solver.scenario.uploads.how_read import HowRead, Original
from solver.scenario.uploads.merging import LISTS, Merge, merge_list

_MOST_ROUNDS = 5  # one answer can bring up the next question
_NEVER_READ_AGAIN = ("settings", "plant", "retailers", "hours", "distances")  # they go by no other table


class GivenAnswer(NamedTuple):
    table: str  # of which it was said, or "" for the files as a whole
    value: str


@dataclass(frozen=True)
class UploadPreview:
    """What the working tables would become."""

    review: Review
    how: HowRead = field(default_factory=HowRead)
    merges: Mapping[str, Merge] = field(default_factory=dict)  # by table


@dataclass
class Upload:
    remembered: pd.DataFrame = field(default_factory=nothing_remembered)  # the choices for earlier files
    files: dict[str, bytes] = field(default_factory=dict)
    found: list[Sheet] = field(default_factory=list)
    unreadable: list[Problem] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)  # what a sheet is said to hold, by its source
    answers: dict[str, GivenAnswer] = field(default_factory=dict)  # by setting
    asked: dict[str, Problem] = field(default_factory=dict)  # what each answer was given to
    recalled: set[str] = field(default_factory=set)  # the settings and sources answered from earlier files
    drop_unlisted: set[str] = field(default_factory=set)  # the lists that lose the rows that new ones lack
    _in_reserve: dict[str, tuple[GivenAnswer, str]] = field(default_factory=dict)  # with the sign in doubt
    _seen: set[str] = field(default_factory=set)  # the sources for which choices have been recalled
    _gathered: tuple[Any, dict[str, pd.DataFrame], list[Problem]] | None = None  # with what it went by
    _checked: tuple[Any, UploadPreview, dict[str, Contents]] | None = None

    @property
    def sheets(self) -> list[Sheet]:
        return [
            sheet.taken_as(said if said in TABLES else None)
            if (said := self.tables.get(sheet.source))
            else sheet
            for sheet in self.found
        ]

    def add(self, files: Mapping[str, bytes]) -> None:
        self.files |= files
        self._read()
        before = self._opening()
        self._recall()
        if self._opening() != before:
            self._read()
            self._recall()

    def take_as(self, source: str, table: str) -> None:
        self.tables[source] = table
        self.recalled.discard(source)

    def answer(self, setting: str, table: str | None, value: str) -> None:
        """A blank value takes the answer back."""
        of = "" if setting in OPENING_SETTINGS else source_of(table, self.gather()[0])
        self.answers[setting] = GivenAnswer(of, value)
        self.recalled.discard(setting)
        if not value:
            del self.answers[setting]
        # Of two ways to say what a column is, the later one counts.
        kind, _, name = setting.removesuffix(".").partition(f".{of}.")
        if other := {"column": "header", "header": "column"}.get(kind):
            for earlier, said in list(self.answers.items()):
                if earlier == f"{other}.{of}.{value}" or (
                    earlier.startswith(f"{other}.{of}.") and said.value == name
                ):
                    del self.answers[earlier]
                    self.recalled.discard(earlier)
        if setting in OPENING_SETTINGS:
            self._read()

    def forget(self, name: str) -> None:
        """Drop a choice that was recalled, by its setting or its source."""
        for choices in (self.answers, self.tables, self._in_reserve):
            choices.pop(name, None)  # type: ignore[attr-defined]
        self.recalled.discard(name)
        if name in OPENING_SETTINGS:
            self._read()

    def gather(self) -> tuple[dict[str, pd.DataFrame], list[Problem]]:
        if self._gathered is None or self._gathered[0] != self.tables:
            self._gathered, self._checked = (dict(self.tables), *gather(self.sheets)), None
        return self._gathered[1:]

    def outcome(self, working: Tables | None = None, how: HowRead | None = None) -> UploadPreview:
        """Of the new tables laid over the working ones, without their guesses.

        A question gets the answer that it had last time, or else its likely one, and is then in `asked`.
        """
        found, working = self.gather()[0], working or {}
        for _ in range(_MOST_ROUNDS):
            # An answer about a table that is not coming in must not be applied to the working one.
            answers = {name: answer for name, answer in self.answers.items() if answer.table in found}
            basis = (answers, {name: id(frame) for name, frame in working.items()}, set(self.drop_unlisted))
            if self._checked and self._checked[0] == basis:
                break
            try:
                outcome = self._lay_over(without_guesses(working), how or HowRead(), answers)
            except InputError as error:
                outcome = UploadPreview(Review({}, error.problems, None))
            self._checked = (basis, outcome, {})
            for problem in outcome.review.problems:
                if problem.choice and problem.severity == "error" and source_of(problem.table, found):
                    self._settle(problem, outcome.review)
        assert self._checked
        return self._checked[1]

    def contents(self, sheet: Sheet) -> Contents | None:
        """Of one sheet, as the last outcome read it. None unless it holds quantities."""
        assert self._checked
        _, outcome, known = self._checked
        table, tables = sheet.table or "", outcome.review.tables
        if table in COUNTED and table in tables and sheet.source not in known:
            frame, unit = tables[table], setting_text(tables, "unit")
            if sum(other.table == table for other in self.sheets) > 1:
                lists = {name: tables[name] for name in tables.keys() & {*LISTS, "crates", "settings"}}
                settings = {
                    name: answer.value for name, answer in self.answers.items() if answer.table == table
                }
                settings.setdefault("date_order", outcome.review.mending[table].date_order)
                frame = tidy_tables({**lists, table: sheet.frame}, settings).frames().get(table, frame[:0])
            mixed = bool(outcome.how.measures) and not unit
            known[sheet.source] = contents_of(table, frame, "" if mixed else unit or "unit")
        return known.get(sheet.source)

    def overruled(self, review: Review) -> list[str]:
        """The recalled settings that were dropped, as these files show otherwise."""
        return [
            name
            for name, (answer, _) in self._in_reserve.items()
            if name not in self.recalled
            and (name in self.asked or _shown(name, answer, review) not in ("", answer.value))
        ]

    def to_remember(self, review: Review) -> pd.DataFrame:
        """The order that this week's dates show is kept too, as next week's may not show it."""
        kept = {
            name: answer
            for name, (answer, _) in self._in_reserve.items()
            if name not in self.overruled(review)
        }
        shown = {
            problem.choice.setting: GivenAnswer(problem.table or "", problem.choice.answer)
            for problem in review.problems
            if problem.choice and len(problem.choice.answers) == 1 and problem.severity == "note"
        }
        remembered = self.remembered
        for sheet in self.sheets:
            table, mark = sheet.table or UNUSED, mark_setting(sheet.table or "")
            said = {
                name: answer.value
                for name, answer in (kept | self.answers | shown).items()
                if answer.table in ("", table) and name != "dated_sales"
            }
            if mark in said:
                said[DOUBTFUL_SIGN] = (
                    _sign(self.asked[mark]) if mark in self.asked else self._in_reserve.get(mark, ("", ""))[1]
                )
            if sheet.source in self.tables or (table in SALES_TABLES and "dated_sales" in self.answers):
                said[TABLE] = table
            remembered = with_choices(remembered, FileKind.of(sheet.name, sheet.frame.columns), table, said)
        return remembered

    def frames(self) -> dict[str, pd.DataFrame]:
        """The files and the planner's own choices as tables of text, to be kept in a workspace."""
        own = [
            {name: said for name, said in choices.items() if name not in self.recalled}
            for choices in (self.tables, self.answers)
        ]  # type: ignore[attr-defined]
        packed = [
            [name, base64.b64encode(zlib.compress(data, 1)).decode()] for name, data in self.files.items()
        ]
        return {
            "files": pd.DataFrame(packed, columns=["name", "content"], dtype=str),
            "choices": pd.DataFrame({"json": [json.dumps(own)]}, dtype=str),
        }

    @classmethod
    def from_frames(cls, frames: Tables, remembered: pd.DataFrame) -> "Upload":
        tables, answers = json.loads(frames["choices"]["json"].iloc[0])
        upload = cls(
            remembered, tables=tables, answers={name: GivenAnswer(*said) for name, said in answers.items()}
        )
        upload.add(
            {name: zlib.decompress(base64.b64decode(text)) for name, text in frames["files"].to_numpy()}
        )
        return upload

    def _opening(self) -> dict[str, str]:
        return {name: answer.value for name, answer in self.answers.items() if name in OPENING_SETTINGS}

    def _read(self) -> None:
        self.found, self.unreadable = read_sheets(self.files, self._opening())
        self._gathered = self._checked = None

    def _recall(self) -> None:
        for sheet in [sheet for sheet in self.found if sheet.source not in self._seen]:
            kind = FileKind.of(sheet.name, sheet.frame.columns)
            self._seen.add(sheet.source)
            said = recalled_table(self.remembered, kind)
            differs = said != (sheet.table or UNUSED)
            if said and sheet.source not in self.tables and (differs or sheet.doubtful_days):
                self.tables[sheet.source] = said
                self.recalled.add(sheet.source)
            table = self.tables.get(sheet.source, sheet.table or UNUSED)
            settings = recalled_settings(self.remembered, kind, table)
            sign = settings.pop(DOUBTFUL_SIGN, "")
            for setting, value in settings.items():
                answer = GivenAnswer("" if setting in OPENING_SETTINGS else table, value)
                if setting.startswith(ONLY_WHEN_ASKED):
                    name = mark_setting(table) if setting == "decimal_mark" else setting
                    self._in_reserve[name] = answer, sign
                elif setting not in self.answers and _applies(setting, value, table, sheet.frame.columns):
                    self.answers[setting] = answer
                    self.recalled.add(setting)

    def _settle(self, question: Problem, review: Review) -> None:
        assert question.choice
        setting, table = question.choice.setting, question.table or ""
        if setting in self.answers and setting in self.recalled:
            return
        if setting in self._in_reserve and setting not in self.answers:
            answer, sign = self._in_reserve[setting]
            column = review.tables.get(table, pd.DataFrame()).get(question.column or "")
            texts = (
                list(map(str, review.tables.get(table, ()))) if column is None else column.unique().tolist()
            )
            if still_fits(setting, answer.value, sign, _sign(question), texts):
                self.answers[setting] = answer
                self.recalled.add(setting)
                return
        self.asked.setdefault(setting, question)
        if question.choice.answer and setting not in self.answers:
            self.answer(setting, table, question.choice.answer)

    def _lay_over(self, working: Tables, how: HowRead, answers: Mapping[str, GivenAnswer]) -> UploadPreview:
        found = self.gather()[0]
        earlier, originals = how.as_before(working, found)
        own = {name: {s: a.value for s, a in answers.items() if a.table == name} for name in found}
        by_table = {name: dict(original.settings) for name, original in originals.items()} | own
        tables, merges = {**earlier, **found}, {}

        def settings() -> dict[str, str]:
            return {
                s: value for name, said in by_table.items() if name not in merges for s, value in said.items()
            }

        review = first = review_tables(tables, settings())
        for name in [name for name in LISTS if name in found and name in earlier and name in first.tables]:
            if merge := merge_list(name, earlier[name], first.tables[name], name in self.drop_unlisted):
                merges[name] = merge
        if merges:
            lifted = {
                name: first.tables[name] for name in {"plant", "hours"} & first.tables.keys() - tables.keys()
            }
            merged = {name: merge.table for name, merge in merges.items()}
            review = review_tables(tables | lifted | merged, settings())
            # The first reading knows the new lists' own rows and headers.
            said = [p for p in first.problems if p.table in merges and (p.choice or p.severity != "error")]
            rest = [p for p in review.problems if p.table not in merges or p.severity == "error"]
            review = replace(
                review,
                problems=tuple(dict.fromkeys([*rest, *said])),
                uses={**review.uses, **{name: first.uses[name] for name in merges}},
            )
        kept = {
            name: Original(tables.get(name), by_table.get(name, {}), frame)
            for name, frame in review.tables.items()
            if (name in {*found, *originals} - {*merges, *_NEVER_READ_AGAIN})
            or (name in ("retailers", "factors") and name not in tables)
        }
        mending = {**how.mending, **{name: first.mending[name] for name in {*found, *originals}}}
        problems = tuple(map(_for_its_table, review.problems))
        measures = review.measures or ({} if found.keys() & {*SALES_TABLES, "products"} else how.measures)
        return UploadPreview(replace(review, problems=problems), HowRead(mending, measures, kept), merges)


def source_of(table: str | None, found: Collection[str]) -> str:
    """The new table from which a tidy one comes, if any. A list of sites may hold the plant and the hours."""
    home = "retailers" if table in ("plant", "hours") and table not in found else table
    return str(home) if home in found else ""


def _for_its_table(problem: Problem) -> Problem:
    """Files from two systems may differ in their decimal marks."""
    choice = problem.choice
    if choice and choice.setting == "decimal_mark" and problem.table != "settings":
        return replace(problem, choice=replace(choice, setting=mark_setting(problem.table or "")))
    return problem


def _applies(setting: str, value: str, table: str, headers: Collection[str]) -> bool:
    if setting.startswith("header."):
        return value == "none" or value in headers
    return not setting.startswith("column.") or setting in {column_setting(table, h) for h in headers}


def _sign(question: Problem) -> str:
    """Of the number in doubt, with which the message begins."""
    return next((sign for sign in question.message.partition("”")[0] if sign in ",."), "")


def _shown(setting: str, answer: GivenAnswer, review: Review) -> str:
    how = review.mending.get(answer.table)
    if how is None:
        return ""
    return how.date_order if setting == "date_order" else min(how.marks.values(), default="")
