"""Split a text file into cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import islice

import numpy as np
import pandas as pd

from solver.inputs.files.decoding import decode
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import Texts, convert
from solver.inputs.tables.names import is_column_name
from solver.inputs.tables.numerals import readings

FORMULA = re.compile(r"'*[=+\-@]")  # what a spreadsheet would run, behind any guarding apostrophes
# Where one would begin within a cell, for a spreadsheet that splits at other signs and so sees no quotes.
INNER_FORMULA = re.compile(r"""(?<=[;\t\r\n])(?=[ "']*[=+\-@])""")
_INNER_GUARD = re.compile(f"{INNER_FORMULA.pattern}'")
_SEPARATORS = (",", ";", "\t", "|")
_SAMPLE_ROWS = 60


@dataclass
class Grid:
    """The trimmed text of a file or a sheet. Position 0 is the user's row 1."""

    cells: Texts
    separator: str = ""
    remarks: list[Problem] = field(default_factory=list)


def refuse_large_grid(rows: int, columns: int) -> None:
    remedy = "Plan a smaller network or a shorter horizon, and delete stray cells far from the table."
    limits.refuse_over(rows, limits.ROWS, "rows", remedy)
    limits.refuse_over(columns, limits.COLUMNS, "columns", remedy)
    limits.refuse_over(rows * columns, limits.SHEET_CELLS, "cells", remedy)


def text_grid(data: bytes, encoding: str = "") -> Grid:
    text, remark = decode(data, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.count("\n") + 1
    refuse_large_grid(lines - 1, 1)
    if not text.strip():
        empty = Problem("The file is empty.", "Export it again, or delete it.", severity="warning")
        return Grid(np.empty((0, 0), object), remarks=[empty])
    if declared := re.match(r'"?sep=([,;\t|])"?\n', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text[:1_000_000])
    try:
        frame = _split(text, separator, lines)
    except (csv.Error, pd.errors.ParserError, pd.errors.EmptyDataError) as error:
        row = re.search(r"starting at row (\d+)", str(error))
        message = "A quotation mark is opened and never closed, or the file is damaged."
        raise InputError(
            Problem(message, "Remove or close it.", row=int(row[1]) + 1 if row else None)
        ) from None
    cells = frame.to_numpy()
    # Large exports are mostly plain, and seeing that is far quicker than visiting their cells.
    signs = {f" {separator}", " \n", '"', "'", "\t"} - {separator}
    if not text.isascii() or text.endswith(" ") or any(sign in text for sign in signs):
        cells = convert(cells.T, unguarded).T
    return Grid(cells, separator, [remark] if remark else [])


def _rows(text: str, separator: str, most: int | None) -> "islice[list[str]]":
    return islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), most)


def _separator(sample: str) -> str:
    """The separator that shows the most column names, and then the most rows of one length."""

    def fit(separator: str) -> tuple[int, int, int]:
        try:
            rows = [row for row in _rows(sample, separator, _SAMPLE_ROWS) if len(row) > 1]
        except csv.Error:
            return -1, 0, 0
        names = max((sum(map(is_column_name, row[:40])) for row in rows[:20]), default=0)
        length, count = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1], default=(0, 0))
        return names, count, length

    header, *rest = sample.strip().split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS]
    if not set(header) & set(_SEPARATORS) and all(readings(line.strip()) for line in rest):
        return "\t"  # a single column, in which a comma can only belong to a number
    return max(_SEPARATORS, key=fit)


def _split(text: str, separator: str, lines: int) -> pd.DataFrame:
    def read(width: int) -> pd.DataFrame:
        refuse_large_grid(lines - 1, width)
        return pd.read_csv(
            io.BytesIO(text.encode("utf-8", "replace")),
            sep=separator,
            header=None,
            names=range(width),
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )

    try:
        return read(max(1, *map(len, _rows(text[:1_000_000], separator, _SAMPLE_ROWS))))
    except pd.errors.ParserError:
        return read(max(map(len, _rows(text, separator, None))))


def unguarded(text: str) -> str:
    """Undo the guards that keep a spreadsheet from running text, or from dropping leading zeros."""
    text = text.strip().strip("\u200b\ufeff")
    if "'" in text:
        text = _INNER_GUARD.sub("", text)
    if text.startswith("'") and FORMULA.match(text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text
