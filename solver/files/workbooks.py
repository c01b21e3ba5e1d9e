"""Read the sheets of a workbook as grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from solver.files.archives import damaged, open_zip
from solver.files.grids import Grid, refuse_large_grid
from solver.schema import limits
from solver.schema.problems import InputError
from solver.tables.cells import as_text

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})([0-9]{1,9})"')
_FILLED = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})([0-9]{1,9})"[^>/]*>')
_ERROR = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,9})"[^>/]* t="e"[^>/]*>.{0,2000}?<v>([^<]*)</v>', re.DOTALL)

Errors = dict[tuple[int, int], str]


def workbook_grids(data: bytes) -> dict[str, Grid]:
    """The visible sheets, by name."""
    errors: dict[str, Errors] = {}
    if data.startswith(b"PK"):
        with open_zip(data) as archive:
            errors = {name: _inspect(archive, part) for name, part in _sheet_parts(archive).items()}
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: _grid(book.get_sheet_by_name(sheet.name), errors.get(sheet.name, {}))
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise damaged() from None


def _grid(sheet: CalamineSheet, errors: Errors) -> Grid:
    bottom, right = sheet.end or (-1, -1)
    height = max([bottom, *(row for row, _ in errors)]) + 1
    width = max([right, *(column for _, column in errors)]) + 1
    refuse_large_grid(height, width)
    cells = np.full((height, width), "", object)
    text = lru_cache(maxsize=100_000, typed=True)(as_text)  # so that repeated values share one string
    true_numbers = False
    for row, values in enumerate(sheet.iter_rows() if sheet.end else ()):
        true_numbers = true_numbers or any(isinstance(value, float) and value % 1 for value in values)
        cells[row, right + 1 - len(values) : right + 1] = list(map(text, values))
    for (top, left), (last, rightmost) in sheet.merged_cell_ranges or ():
        if left == rightmost < width and top < height:
            cells[top : last + 1, left] = cells[top, left]
    for position, error in errors.items():
        cells[position] = error
    # Where all decimals were typed as text, they are judged like those of a text file.
    return Grid(cells, "" if true_numbers else "\t")


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets[next((value for key, value in sheet.items() if key.endswith("}id")), None)]
        parts[sheet.get("name", "")] = target[1:] if target.startswith("/") else f"xl/{target}"
    return parts


def _inspect(archive: zipfile.ZipFile, part: str) -> Errors:
    """Find cells such as #N/A, which the reader shows as blank, and refuse a sheet too large to lay out."""
    errors: Errors = {}
    suspect, height, width = None, 0, 0
    for chunk in _chunks(archive, part):
        if suspect is None:
            stated = _DIMENSION.search(chunk)
            suspect = not stated or int(stated[2]) * _column(stated[1]) > limits.ARRAY_CELLS
        # The stated size counts cells that are only formatted, so a large one is checked against the values.
        if suspect and (found := _FILLED.findall(chunk)):
            height = max(height, *(int(row) for _, row in found))
            width = max(width, *map(_column, {letters for letters, _ in found}))
            refuse_large_grid(height, width)
        if b't="e"' in chunk:
            for letters, row, error in _ERROR.findall(chunk):
                errors[int(row) - 1, _column(letters) - 1] = error.decode(errors="replace")
    return errors


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that overlap, so that each cell is whole in one of them."""
    with archive.open(part) as file:
        tail = b""
        while chunk := file.read(2**22):
            yield tail + chunk
            tail = chunk[-4096:]


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
