"""A table as arrays of text that remember their row numbers, and the problems found in it."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.inputs.schema.columns import TABLES, Table
from solver.inputs.schema.extras import READABLE
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.schema.types import Bools, Floats, Ints

Texts = NDArray[np.object_]
Severity = Literal["error", "warning", "note"]

ROW = "row"  # a frame whose index has this name carries the row numbers of the user's file
REPEAT = " #"  # marks a repeated header, as in "Mon #2"
LEVELS = " › "  # joins the two rows of a header, as in "Mon › rye"
UNNAMED = "(column "  # starts the stand-in for a blank header, as in "(column F)"
FIRST_UNNAMED = f"{UNNAMED}A)"  # often the numbers of the rows
SLIPPED = " past the header"  # ends it where a row of a text file ran on, which tidy tables must still show
EACH, UNKNOWN = -1, -2  # positions of a blank id, and of one that matches nothing
MOST_LISTED = 50
_MOST_ALIKE = 3  # rows with the same fault that are listed one by one
_MOST_DESCRIBED = 5000


def number_text(value: float) -> str:
    """The shortest plain text that reads back as the same number."""
    if math.isnan(value):
        return ""
    return str(int(value)) if value.is_integer() and abs(value) < 1e16 else repr(value)


def clock_text(minutes: float) -> str:
    whole, seconds = divmod(round(minutes * 60), 60)
    return "{:02}:{:02}".format(*divmod(whole, 60)) + (f":{seconds:02}" if seconds else "")


def as_text(value: Any) -> str:
    """Any plain value, from Python or a workbook, as the text of a cell."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        return number_text(float(value))
    if isinstance(value, list | tuple):
        return " ".join(map(as_text, value))
    if pd.isna(value):
        return ""
    if isinstance(value, timedelta):
        return clock_text(value.total_seconds() / 60)
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "seconds")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def distinct(texts: Texts) -> tuple[Ints, list[str]]:
    """Each cell's position among the distinct texts, and those texts in order of appearance."""
    codes, values = pd.factorize(texts.ravel())
    return codes.reshape(texts.shape), values.tolist()


def convert(texts: NDArray[Any], function: Callable[[Any], Any], dtype: Any = object) -> NDArray[Any]:
    """Apply a function once per distinct text, which keeps long tables quick."""
    codes, values = distinct(texts)
    return np.fromiter(map(function, values), dtype, len(values))[codes]


def matching(texts: Texts, test: Callable[[str], object]) -> Bools:
    """The cells that pass a test, such as a pattern's `fullmatch`."""
    return convert(texts, lambda text: bool(test(text)), bool)


def evenly_spaced(texts: Texts, about: int) -> Texts:
    return texts[:: max(len(texts) // about, 1)]


def last_filled(filled: Bools) -> Ints:
    """For each row, the nearest one at or above it that is filled, or else the first row."""
    return np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))


def is_doubtful(readings: Mapping[str, object]) -> bool:
    """Whether a date or a number depends on the way in which it is read."""
    return len(set(readings.values())) > 1


def groups(columns: Sequence[NDArray[Any]]) -> Ints:
    """A number for each row, in order of appearance, which is the same where all the columns are."""
    group = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        codes, values = distinct(column)
        group = pd.factorize(group * len(values) + codes)[0]
    return group


def to_number(text: str, blank: float = math.nan) -> float:
    """Tidy text as a number. Anything else counts as blank, so that checking can go on."""
    try:
        value = float(text)
    except ValueError:
        return blank
    return blank if math.isnan(value) else value


def unique_headers(headers: Iterable[str]) -> list[str]:
    seen: dict[str, None] = {}
    for header in headers:
        name, count = header, 1
        while name in seen:
            count += 1
            name = f"{header}{REPEAT}{count}"
        seen[name] = None
    return list(seen)


def quoted(text: str) -> str:
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def listed(names: Sequence[Any], most: int = 6) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def quoted_list(texts: Iterable[str], most: int = 6) -> str:
    return listed(list(map(quoted, texts)), most)


def so_many_are(count: int, what: str) -> str:
    return f"{count:,} {what} is" if count == 1 else f"{count:,} {what}s are"


def offered(
    message: str, choice: Choice, severity: Severity, table: str | None = None, column: str | None = None
) -> Problem:
    asking = severity == "error"
    values = [value for value, _ in choice.answers if asking or value != choice.answer]
    answers = " or ".join(filter(None, (", ".join(values[:-1]), *values[-1:]))) or "a number"
    remedy = f"{'Set' if asking else 'If that is wrong, set'} {choice.setting} to {answers}."
    return Problem(message, remedy, table, None, column, severity, choice)


@dataclass
class Mending:
    """How a table's columns were read, kept for the cells that could not be, until they are typed over."""

    date_order: str = ""
    marks: dict[str, str] = field(default_factory=dict)  # the decimal mark, by column
    # By column, product and the cell's text: its unit, and what one of them is in the schema's.
    units: dict[tuple[str, str, str], tuple[str, float]] = field(default_factory=dict)


@dataclass
class Cells:
    name: str
    text: dict[str, Texts]
    rows: Ints
    separator: str = ""  # of the text file that the table came from
    problems: list[Problem] = field(default_factory=list)
    refused: dict[str, Bools] = field(default_factory=dict)
    title: str | None = None  # the sheet's name and the lines above its header; None unless from a file
    written: dict[str, str] = field(default_factory=dict)  # the user's header of each renamed column
    units: dict[str, str] = field(default_factory=dict)  # what a column is in, until it is converted
    cell_units: dict[str, Texts] = field(default_factory=dict)  # the same, where it goes by row
    uses: dict[str, str] = field(default_factory=dict)  # the column that each header was taken for, or ""
    unchecked: set[str] = field(default_factory=set)  # columns whose range is checked after a later step
    mending: Mending = field(default_factory=Mending)
    _distinct: dict[int, tuple[Texts, set[str]]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, name: str, table: Any) -> "Cells":
        """From a DataFrame, a list of dicts, or a dict (of settings, of columns, or of one row)."""
        if isinstance(table, Mapping):
            if name == "settings":
                table = [{"setting": key, "value": value} for key, value in table.items()]
            elif not any(isinstance(value, list | np.ndarray) for value in table.values()):
                table = [table]
        frame = table if isinstance(table, pd.DataFrame) else pd.DataFrame(table, dtype=object)
        rows = frame.index.to_numpy() if frame.index.name == ROW else np.arange(len(frame)) + 2
        values = frame.astype(object).to_numpy() if frame.size else np.empty(frame.shape, object)
        trimmed = "separator" in frame.attrs  # a table read from a file is all text already
        columns = [column if trimmed else _column_text(column) for column in values.T]
        filled = np.zeros(len(frame), bool)
        for column in columns:
            if not filled.all():
                filled |= column != ""
        headers = unique_headers(map(as_text, frame.columns))
        columns = columns if filled.all() else [column[filled] for column in columns]
        text = dict(zip(headers, columns, strict=True))
        return cls(name, text, rows[filled], frame.attrs.get("separator", ""), title=frame.attrs.get("title"))

    @property
    def schema(self) -> Table:
        return TABLES[self.name]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> Texts:
        return self.text[column] if column in self.text else np.full(len(self), "", object)

    def rename(self, names: Mapping[str, str]) -> None:
        headers = unique_headers(names.get(header, header) for header in self.text)
        new = dict(zip(self.text, headers, strict=True))

        def moved(by_header: dict[str, Any]) -> dict[str, Any]:
            return {new[old]: value for old, value in by_header.items() if old in new}

        self.written = {name: self.header(old) for old, name in new.items() if self.header(old) != name}
        self.text, self.units, self.cell_units = moved(self.text), moved(self.units), moved(self.cell_units)
        self.unchecked = {new[old] for old in self.unchecked if old in new}

    def use_as(self, header: str, column: str) -> None:
        """Rename one column, and record what it was taken for."""
        self.uses[self.header(header)] = column
        self.rename({header: column})

    def take(self, header: str) -> Texts:
        """Remove a column whose content goes elsewhere, so that it is not offered for another use."""
        self.uses.pop(header, None)
        return self.text.pop(header)

    def spare_headers(self, among_first: int | None = None) -> list[str]:
        """Those that are neither the schema's columns nor its extras."""
        return [header for header in list(self.text)[:among_first] if header not in READABLE[self.name]]

    @property
    def sheet_name(self) -> str:
        return (self.title or "").split("\n")[0]

    def header(self, column: str) -> str:
        """As the user wrote it."""
        return self.written.get(column, column)

    @property
    def homemade(self) -> bool:
        """Whether this is a file in the user's own words. One in the schema's is taken as it stands."""
        return self.title is not None and (
            bool(self.written) or not self.text.keys() <= self.schema.columns.keys()
        )

    def keep(self, rows: Bools | Ints) -> None:
        self.rows, self._distinct = self.rows[rows], {}
        self.text = {header: column[rows] for header, column in self.text.items()}
        self.refused = {header: column[rows] for header, column in self.refused.items()}
        self.cell_units = {header: column[rows] for header, column in self.cell_units.items()}

    def texts(self, headers: Iterable[str]) -> set[str]:
        """The distinct texts of some columns. They are kept, as several steps ask for them."""
        found: set[str] = set()
        for header in headers:
            column = self[header]
            if id(column) not in self._distinct:
                self._distinct[id(column)] = (column, set(column.tolist()))
            found |= self._distinct[id(column)][1]
        return found

    def accepted(self, column: str) -> Texts:
        """A column with its refused cells blank."""
        return np.where(self.refused[column], "", self[column]) if column in self.refused else self[column]

    def given(self, column: str) -> Floats:
        """A column's numbers, with nan for a blank."""
        if column not in self.text:
            return np.full(len(self), np.nan)
        return convert(self.accepted(column), to_number, float)

    def numbers(self, column: str) -> Floats:
        """A column's numbers, with the schema's default for a blank."""
        given = self.given(column)
        return np.where(np.isnan(given), self.schema.columns[column].default, given)

    def positions(self, column: str, ids: Sequence[str]) -> Ints:
        """Where each cell is among the ids, or EACH or UNKNOWN."""
        index = {name: i for i, name in enumerate(ids)} | {"": EACH}
        return convert(self[column], lambda text: index.get(text, UNKNOWN), np.int64)

    def remark(
        self, message: str, remedy: str = "", column: str | None = None, severity: Severity = "error"
    ) -> None:
        """Report something about the table, or about a whole column."""
        self.problems.append(Problem(message, remedy, self.name, None, column, severity))

    def note(self, message: str, column: str | None = None) -> None:
        """Say what reading did."""
        self.remark(message, "", column, "note")

    def offer(
        self, message: str, choice: Choice, column: str | None = None, severity: Severity = "note"
    ) -> None:
        """Say what reading did, and how to overrule it. As an error, it is a question."""
        self.problems.append(offered(message, choice, severity, self.name, column))

    def report(
        self,
        where: Bools,
        column: str | None,
        describe: Callable[[int], tuple[Any, ...]],
        severity: Severity = "error",
    ) -> None:
        """Report cells. `describe` gives the message and the remedy for a position, and perhaps a choice."""
        found = np.flatnonzero(where).tolist()
        if found and column and severity == "error":
            self.refused[column] = self.refused.get(column, False) | where
        alike: dict[tuple[Any, ...], list[int]] = {}
        for i in found[:_MOST_DESCRIBED]:
            alike.setdefault(describe(i), []).append(int(self.rows[i]))
        lines = [
            (fault, some)
            for fault, rows in alike.items()
            for some in ([rows] if len(rows) > _MOST_ALIKE else [[row] for row in rows])
        ]
        shown = lines[: MOST_LISTED if len(self.problems) < 4 * MOST_LISTED else 1]
        for (message, remedy, *choice), rows in shown:
            row, *more = dict.fromkeys(rows)
            problem = Problem(message, remedy, self.name, row or None, column, severity, *choice)
            self.problems.append(replace(problem, more_rows=tuple(more)))
        if rest := len(found) - sum(len(rows) for _, rows in shown):
            self.remark(f"{rest:,} more rows have this problem.", "", column, severity)

    def flag(
        self, where: Bools, column: str, message: str, remedy: str, severity: Severity = "error"
    ) -> None:
        """Report cells that all have the same fault."""
        self.report(where, column, lambda _: (message, remedy), severity)

    def flag_blanks(self, column: str, what: str) -> None:
        if column in self.text:
            self.flag(self[column] == "", column, f"The {what} is missing.", "Fill it in, or delete the row.")

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.text, dtype=str)


def _column_text(values: Texts) -> Texts:
    if pd.api.types.infer_dtype(values, skipna=False) == "string" and not pd.isna(values).any():
        return convert(values, str.strip)
    return np.fromiter(map(as_text, values), object, len(values))
