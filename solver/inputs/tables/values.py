"""Turn the cells of a column into tidy text, by the column's kind."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.columns import Column
from solver.inputs.schema.extras import READABLE
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import (
    Cells,
    clock_text,
    convert,
    distinct,
    is_doubtful,
    matching,
    number_text,
    quoted,
)
from solver.inputs.tables.names import did_you_mean, squash
from solver.inputs.tables.numerals import (
    DecimalClues,
    Unreadable,
    check_range,
    marks_shown,
    read_number,
    readings,
)
from solver.inputs.tables.weekdays import read_days

_TIME = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t])?(\d{1,2})(?:[:.h]?(\d\d)(?::(\d\d)(?:\.\d+)?)?)?\s*(?:([ap])\.?m\.?|h|uhr)?"
)
_WHOLE = re.compile(r"([0-9]+)\.0+")
_YES_NO = dict.fromkeys(("yes", "y", "true", "t", "1", "on", "x", "ja", "oui", "wahr", "是"), "yes")
_YES_NO |= dict.fromkeys(("no", "n", "false", "f", "0", "off", "nein", "non", "falsch", "否"), "no")
_OTHER_CHOICES = {"route": "routes", "fifo": "oldest_first", "lifo": "freshest_first", "dot": "point"}
_OTHER_CHOICES |= {"dmy": "day_first", "mdy": "month_first", ".": "point", ",": "comma"}


def read_text(text: str) -> str:
    """Texts that look the same become the same, however their accents and spaces were written."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def read_id(text: str) -> str:
    """Spreadsheets turn the id 7 into 7.0."""
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else read_text(text)


def is_no(word: str) -> bool:
    """For a flag that may be any text, such as a date or a reason, where it applies."""
    return word in ("", "nee", "null", "none", "na") or _YES_NO.get(word) == "no"


def read_time(text: str) -> str:
    lower = unicodedata.normalize("NFKC", text).casefold()
    lower = {"noon": "12:00", "midnight": "00:00"}.get(lower, lower)
    if re.fullmatch(r"0[.,]([0-9]|[0-9]{3,})", lower):  # a spreadsheet's fraction of a day
        return clock_text(round(float(lower.replace(",", ".")) * 1440))
    if parts := _TIME.fullmatch(lower):
        hour, minute = int(parts[1]), int(parts[2] or 0)
        if minute < 60 and (1 <= hour <= 12 if parts[4] else hour * 60 + minute <= 1440):
            hour = hour % 12 + 12 * (parts[4] == "p") if parts[4] else hour
            seconds = f":{parts[3]}" if int(parts[3] or 0) else ""
            return f"{hour:02}:{minute:02}{seconds}"
    raise Unreadable(f"{quoted(text)} is not a time of day.", "Write it as HH:MM, such as 08:30.")


def read_choice(text: str, column: Column) -> str:
    known = _YES_NO if column.kind == "yes_no" else _OTHER_CHOICES | {squash(c): c for c in column.choices}
    choice = known.get(squash(read_id(text)) or text)
    if choice is None or choice not in column.choices:
        remedy = did_you_mean(text, column.choices, f"Choose from: {', '.join(column.choices)}.")
        raise Unreadable(f"{quoted(text)} is not one of the choices.", remedy)
    return choice


def read_measures(text: str, column: Column) -> str:
    names = [read_choice(word, column) for word in re.split(r"[\s,;+]+", text) if word]
    if not 1 <= len(set(names)) == len(names) <= 3:
        raise Unreadable(f"{quoted(text)} is not one to three different measures.", "Try: cost age.")
    return " ".join(names)


def read_value(text: str, column: Column, spelling: DecimalClues, in_column: set[str]) -> str:
    if not text:
        return text
    if column.numeric:
        return read_number(text, column, spelling, in_column)
    if column.kind in ("choice", "yes_no"):
        return read_choice(text, column)
    if column.kind == "measures":
        return read_measures(text, column)
    if column.kind == "time":
        return read_time(text)
    if column.kind == "days":
        return read_days(text)
    if column.kind == "id" and len(text) > limits.ID_LENGTH:
        raise too_long(text)
    return read_id(text) if column.kind == "id" else read_text(text)


def too_long(name: str) -> Unreadable:
    message = f"{quoted(name)} has {len(name):,} characters, and the limit is {limits.ID_LENGTH} for an id."
    return Unreadable(message, "Shorten it, or check that this is the right column.")


def rewrite(cells: Cells, headers: Sequence[str], read: Callable[[str], str]) -> None:
    """Replace each cell by what `read` makes of it. An unreadable one is reported, and stays as it is."""
    tidy, faults = {}, {}
    for text in cells.texts(headers):
        try:
            tidy[text] = read(text)
        except Unreadable as fault:
            tidy[text], faults[text] = text, (*fault.args, fault.choice)
    changed = {text for text in tidy if tidy[text] != text}
    for header in headers:
        column, texts = cells[header], cells.texts([header])
        if not changed.isdisjoint(texts):
            cells.text[header] = convert(column, tidy.__getitem__)
        if not texts.isdisjoint(faults):
            faulty = matching(column, faults.__contains__)
            cells.report(faulty, header, lambda i, column=column: faults[column[i]])  # type: ignore[misc]


def _groups(cells: Cells, spread: Sequence[str]) -> list[tuple[list[str], Column]]:
    columns = READABLE[cells.name]
    groups = [([name], columns[name]) for name in cells.text if name in columns]
    if spread:
        groups.append((list(spread), columns["quantity" if cells.name == "demand" else "km"]))
    return groups


def numeric_groups(cells: Cells, spread: Sequence[str]) -> list[tuple[list[str], Column]]:
    """The headers of each numeric column. The `spread` columns of a wide table count together, as one."""
    return [(headers, column) for headers, column in _groups(cells, spread) if column.numeric]


def tidy_values(cells: Cells, spread: Sequence[str], decimal_mark: str) -> None:
    groups = _groups(cells, spread)
    shown = [marks_shown(cells.texts(names)) if column.numeric else set() for names, column in groups]
    known = {name for names, _ in groups for name in names}
    others = {
        name: marks
        for name in cells.text
        if name not in known and (marks := _marks_of_numbers(cells, name)) is not None
    }
    spelling = DecimalClues(
        decimal_mark, cells.separator, frozenset().union(*shown), frozenset().union(*others.values())
    )
    for (names, column), in_column in zip(groups, shown, strict=True):
        if column.numeric and cells.separator and (mark := spelling.usual_mark(in_column)):
            cells.mending.marks[column.name] = mark
        if column.kind != "period":
            unchecked = column.numeric and not cells.unchecked.isdisjoint(names)
            allowed = replace(column, kind="number", allowed="..") if unchecked else column
            _tidy_group(cells, names, allowed, spelling, in_column)
    for name, in_column in others.items():
        cells.text[name] = convert(cells[name], partial(_respelt, spelling=spelling, in_column=in_column))


def _marks_of_numbers(cells: Cells, header: str) -> set[str] | None:
    """None unless the column is one of numbers from a file."""
    sample = [text for text in cells[header][:100] if text]
    if not cells.separator or 2 * sum(bool(readings(text)) for text in sample) <= len(sample):
        return None
    return marks_shown(cells.texts([header]))


def _respelt(text: str, spelling: DecimalClues, in_column: set[str]) -> str:
    """A column that is not known may be given a use later, when the file that showed its mark is gone."""
    options = readings(text) if ("." in text or "," in text) and text[-1].isdigit() else {}
    if not is_doubtful(options):
        return text
    mark = spelling.mark(text, in_column)
    # With a comma it stays in doubt, whereas a tidy table's point would be taken for a decimal point.
    return number_text(options[mark]) if mark else text.replace(".", ",")


def _tidy_group(
    cells: Cells, names: list[str], column: Column, spelling: DecimalClues, shown: set[str]
) -> None:
    def read(text: str) -> str:
        value = read_value(text, column, spelling, shown)
        # Where a blank defers to a more general row, "no limit" has to be spelt out.
        return "" if value == "inf" and column.numeric and not cells.schema.each else value

    rewrite(cells, names, read)


def put_numbers(cells: Cells, header: str, values: Floats) -> None:
    """Write the finite values into a column, without the noise that arithmetic leaves in the last digits."""
    finite = np.isfinite(values)
    texts = cells[header].copy()
    texts[finite] = convert(values[finite], lambda value: number_text(float(f"{value:.12g}") + 0.0))
    cells.text[header] = texts


def check_ranges(cells: Cells, spread: Sequence[str]) -> None:
    """For the columns whose numbers had yet to be converted or added up."""
    for headers, column in numeric_groups(cells, spread) if cells.unchecked else ():
        for header in headers if not cells.unchecked.isdisjoint(headers) else ():
            _check_column(cells, header, column)
    cells.unchecked.clear()


def _check_column(cells: Cells, header: str, column: Column) -> None:
    codes, texts = distinct(cells.accepted(header))
    faults = {}
    for code, text in enumerate(texts):
        try:
            if text not in ("", "inf"):
                check_range(float(text), text, column)
        except Unreadable as fault:
            faults[code] = fault.args
    cells.report(np.isin(codes, list(faults)), header, lambda i: faults[codes[i]])
