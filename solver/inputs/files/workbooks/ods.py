"""Look into the sheets of an .ods workbook for what the reader of values passes over."""

import io
import re
import zipfile
from itertools import product
from xml.etree import ElementTree

from solver.inputs.files.workbooks.hidden_content import HiddenContent
from solver.inputs.tables.numerals import UNCALCULATED

_SIGNS = (b'value-type="error"', b':visibility="', b':formula="')
_MOST_REPEATS = 1000  # of one faulty cell that are named


def inspect_ods(archive: zipfile.ZipFile) -> dict[str, HiddenContent]:
    content = archive.read("content.xml")
    if not any(sign in content for sign in _SIGNS) and not re.search(rb"<text:p>0\d{3,}<", content):
        return {}
    found, unseen, row, column = {}, HiddenContent(), 0, 0
    for _, element in ElementTree.iterparse(io.BytesIO(content)):
        tag = element.tag.rpartition("}")[2]
        if tag not in ("table", "table-row", "table-column"):
            continue
        plain = _attributes(element)
        hidden = plain.get("visibility", "visible") != "visible"
        if tag == "table":
            found[plain.get("name", "")], unseen, row, column = unseen, HiddenContent(), 0, 0
        elif tag == "table-column":
            span = range(column, column := column + int(plain.get("number-columns-repeated", 1)))
            unseen.columns += [span] * hidden
        else:
            span = range(row, row := row + int(plain.get("number-rows-repeated", 1)))
            unseen.rows += [span] * hidden
            _inspect_cells(element, span[:_MOST_REPEATS], unseen)
        element.clear()
    return found


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _inspect_cells(row: ElementTree.Element, rows: range, unseen: HiddenContent) -> None:
    column = 0
    for cell in row:
        plain = _attributes(cell)
        span = range(column, column := column + int(plain.get("number-columns-repeated", 1)))
        if fault := _fault(cell, plain):
            unseen.errors |= dict.fromkeys(product(rows, span[:_MOST_REPEATS]), fault)
        # An .ods holds each number as it is shown, too.
        if re.fullmatch(r"0\d{3,}", text := cell.findtext("{*}p") or ""):
            unseen.padded |= dict.fromkeys(product(rows, span[:_MOST_REPEATS]), "0" * len(text))


def _fault(cell: ElementTree.Element, plain: dict[str, str]) -> str:
    text = "".join("".join(line.itertext()) for line in cell.iterfind("{*}p")).strip()
    failed = "error" in (value for key, value in cell.items() if key.endswith("}value-type"))
    if failed or ("formula" in plain and text.startswith(("#", "Err:"))):
        return text or "#N/A"
    valueless = not len(cell) and not any(key.endswith("value") for key in plain)
    return UNCALCULATED if "formula" in plain and valueless else ""
