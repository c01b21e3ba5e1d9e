"""Look into the sheets of an .ods workbook for what the reader of values passes over."""

import io
import re
import zipfile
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
            unseen.errors |= {
                (r, c): text for c, text in _faults(element).items() for r in span[:_MOST_REPEATS]
            }
            unseen.padded |= {
                (r, c): text for c, text in _padded(element).items() for r in span[:_MOST_REPEATS]
            }
        element.clear()
    return found


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _padded(row: ElementTree.Element) -> dict[int, str]:
    """An .ods holds each number as it is shown, too."""
    found: dict[int, str] = {}
    column = 0
    for cell in row:
        span = range(column, column := column + int(_attributes(cell).get("number-columns-repeated", 1)))
        if re.fullmatch(r"0\d{3,}", text := cell.findtext("{*}p") or ""):
            found |= dict.fromkeys(span[:_MOST_REPEATS], "0" * len(text))
    return found


def _faults(row: ElementTree.Element) -> dict[int, str]:
    faults: dict[int, str] = {}
    column = 0
    for cell in row:
        plain = _attributes(cell)
        span = range(column, column := column + int(plain.get("number-columns-repeated", 1)))
        text = "".join("".join(line.itertext()) for line in cell.iterfind("{*}p")).strip()
        failed = "error" in (value for key, value in cell.items() if key.endswith("}value-type"))
        if failed or ("formula" in plain and text.startswith(("#", "Err:"))):
            faults |= dict.fromkeys(span[:_MOST_REPEATS], text or "#N/A")
        elif "formula" in plain and not len(cell) and not any(key.endswith("value") for key in plain):
            faults |= dict.fromkeys(span[:_MOST_REPEATS], UNCALCULATED)
    return faults
