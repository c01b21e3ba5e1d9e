"""Look into the sheets of an .xlsx or .xlsb workbook for what the reader of values passes over."""

import re
import struct
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

from solver.inputs.files.grids import refuse_large_grid
from solver.inputs.files.workbooks.hidden_content import HiddenContent, zero_pattern
from solver.inputs.schema import limits
from solver.inputs.tables.numerals import UNCALCULATED

_TAG = rb"<(?:\w+:)?"
_END = rb"</(?:\w+:)?"
_CELL = _TAG + rb'c r="([A-Z]{1,3})([0-9]{1,9})"'
_DIMENSION = re.compile(_TAG + rb'dimension ref="(?:\w+:)?([A-Z]{1,3})([0-9]{1,9})"')
_FILLED = re.compile(_CELL + rb"[^>/]*>")
_ODD_CELL = re.compile(_TAG + rb'c(?! r=")[\s>]')  # with no place, or not with that first
_ERROR = re.compile(rb"""t=["']e["']""")
_FORMULA = re.compile(
    _CELL
    + rb"([^>/]*)>\s*"
    + _TAG
    + rb"f\b[^>]*?(?:/>|>[^<]*"
    + _END
    + rb"f>)\s*<(?:(?:\w+:)?(v) ?/?>([^<]*)<|/)"
)
_HIDDEN = re.compile(_TAG + rb'(row|col) (?=[^>]*hidden="(?:1|true)")([^>]*)>')
_LONGEST_CELL = 2**16  # bytes, for a formula of 8,192 characters with its signs escaped
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ROW, _ERROR_CELL, _ERROR_FORMULA, _COLUMNS, _SHEET = 0, 3, 11, 60, 156  # records of an .xlsb


def inspect_xlsx(archive: zipfile.ZipFile) -> dict[str, HiddenContent]:
    book, parts = archive.read("xl/workbook.xml"), _parts(archive, "xml")
    recalculates = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book))
    found, patterns = {}, _zero_patterns(archive)
    for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        part = parts[next((value for key, value in sheet.items() if key.endswith("}id")), "")]
        found[sheet.get("name", "")] = _inspect(archive, part, recalculates, patterns)
    return found


def _parts(archive: zipfile.ZipFile, suffix: str) -> dict[str, str]:
    links = ElementTree.fromstring(archive.read(f"xl/_rels/workbook.{suffix}.rels"))
    targets = {link.get("Id", ""): link.get("Target", "") for link in links}
    return {key: target[1:] if target.startswith("/") else f"xl/{target}" for key, target in targets.items()}


def _zero_patterns(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the number of each style that has one."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {
        f.get("numFmtId"): zero_pattern(f.get("formatCode", "")) for f in styles.iterfind(".//{*}numFmt")
    }
    used = (formats.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(number): pattern for number, pattern in enumerate(used) if pattern}


def _inspect(
    archive: zipfile.ZipFile, part: str, recalculates: bool, patterns: dict[str, str]
) -> HiddenContent:
    """It also refuses a sheet that is too large to lay out. Parsing is slow, so patterns go first."""
    unseen, results, needs_parsing = HiddenContent(), set(), False
    suspect, height, width = None, 0, 0
    for chunk in _chunks(archive, part):
        if suspect is None:
            stated = _DIMENSION.search(chunk)
            suspect = not stated or int(stated[2]) * _column(stated[1]) > limits.SHEET_CELLS
        # The stated size counts cells that are only formatted, so a large one is checked against the values.
        if suspect and (found := _FILLED.findall(chunk)):
            height = max(height, *(int(row) for _, row in found))
            width = max(width, *map(_column, {letters for letters, _ in found}))
            refuse_large_grid(height, width)
        needs_parsing = (
            needs_parsing
            or any(f' s="{style}"'.encode() in chunk for style in patterns)
            or bool(_ERROR.search(chunk) or (b"f>" in chunk and _ODD_CELL.search(chunk)))
        )
        if b"f>" in chunk:
            for letters, row, attributes, has_value, value in _FORMULA.findall(chunk):
                results.add(value == b"0")
                if not value.strip() and not (has_value and b't="str"' in attributes):
                    unseen.errors[int(row) - 1, _column(letters) - 1] = UNCALCULATED
        if b'hidden="1"' in chunk or b'hidden="true"' in chunk:
            for kind, attributes in _HIDDEN.findall(chunk):
                ends = [int(n) for n in re.findall(rb'\b(?:r|min|max)="([0-9]+)"', attributes)]
                (unseen.rows if kind == b"row" else unseen.columns).append(
                    range(min(ends, default=1) - 1, max(ends, default=0))
                )
    unseen.never_calculated = recalculates and results == {True}
    if needs_parsing:
        _parse_cells(archive, part, patterns, unseen)
    return unseen


def _parse_cells(
    archive: zipfile.ZipFile, part: str, patterns: dict[str, str], unseen: HiddenContent
) -> None:
    """A row or a cell that does not state its place follows the one before."""
    row = 0
    with archive.open(part) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.rpartition("}")[2] != "row":
                continue
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                stated = re.fullmatch(r"([A-Z]{1,3})([0-9]+)", cell.get("r", ""))
                row, column = (int(stated[2]), _column(stated[1].encode())) if stated else (row, column + 1)
                inside = {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in cell}
                place, kind = (row - 1, column - 1), cell.get("t")
                if kind == "e":
                    unseen.errors[place] = inside.get("v") or "#N/A"
                elif "f" in inside and not inside.get("v") and not ("v" in inside and kind == "str"):
                    unseen.errors[place] = UNCALCULATED
                elif cell.get("s") in patterns and kind in (None, "n"):
                    unseen.padded[place] = patterns[cell.get("s", "")]
            element.clear()


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that overlap, so that each cell is whole in one of them."""
    with archive.open(part) as file:
        tail = b""
        while chunk := file.read(2**22):
            yield tail + chunk
            tail = chunk[-_LONGEST_CELL:]


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def inspect_xlsb(archive: zipfile.ZipFile) -> dict[str, HiddenContent]:
    parts, found = _parts(archive, "bin"), {}
    book = archive.read("xl/workbook.bin")
    for _, at in (record for record in _records(book) if record[0] == _SHEET):
        link, after = _wide_text(book, at + 8)
        if link in parts:
            found[_wide_text(book, after)[0]] = _inspect_binary(archive.read(parts[link]))
    return found


def _inspect_binary(sheet: bytes) -> HiddenContent:
    unseen, row = HiddenContent(), 0
    for kind, at in _records(sheet):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", sheet, at)
            unseen.rows += [range(row, row + 1)] * bool(sheet[at + 11] & 0x10)
        elif kind in (_ERROR_CELL, _ERROR_FORMULA):
            unseen.errors[row, struct.unpack_from("<I", sheet, at)[0]] = _ERROR_CODES.get(
                sheet[at + 8], "#N/A"
            )
        elif kind == _COLUMNS and sheet[at + 16] & 1:
            first, last = struct.unpack_from("<II", sheet, at)
            unseen.columns.append(range(first, last + 1))
    return unseen


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its content starts. Type and length are written 7 bits to a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number = shift = 0
            while data[at] & 0x80:
                number, shift, at = number | (data[at] & 0x7F) << shift, shift + 7, at + 1
            numbers.append(number | data[at] << shift)
            at += 1
        yield numbers[0], at
        at += numbers[1]


def _wide_text(data: bytes, at: int) -> tuple[str, int]:
    (length,) = struct.unpack_from("<i", data, at)
    end = at + 4 + 2 * max(length, 0)
    return data[at + 4 : end].decode("utf-16-le"), end
