"""Read the tables of a web page, or of Excel's XML of 2003, both of which systems export as ".xls"."""

import re
from html.parser import HTMLParser

import numpy as np

from solver.inputs.files.decoding import decode
from solver.inputs.files.grids import Grid, refuse_large_grid, unguarded
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem

_START = re.compile(r"\s*<(!doctype|html|table|\?xml|meta|head|body|style|div|!--|workbook)", re.IGNORECASE)
_CHARSET = re.compile(rb"(?:charset|encoding)=[\"']?([\w-]+)", re.IGNORECASE)


def is_markup(data: bytes) -> bool:
    return bool(
        _START.match(data[:400].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1"))
    )


class _Tables(HTMLParser):
    """Tags are in lower case, so that HTML's table, tr and td meet the XML's table, row and cell."""

    def __init__(self) -> None:
        super().__init__()
        self.done: list[tuple[str, dict[tuple[int, int], str]]] = []
        self.open: list[tuple[dict[tuple[int, int], str], list[int]]] = []  # cells, and the place to write
        self.text: list[str] | None = None
        self.spans, self.name, self.skipping = (1, 1), "", False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.rpartition(":")[2], {key.rpartition(":")[2]: value or "" for key, value in attrs}

        def number(name: str, otherwise: int) -> int:
            return min(int(given[name]), limits.ROWS) if given.get(name, "").isdecimal() else otherwise

        self.skipping = tag in ("style", "script", "comment")
        if tag == "worksheet":
            self.name = given.get("name", "")
        elif tag == "table":
            self.text = None
            self.open.append(({}, [-1, 0]))
        elif tag in ("tr", "row") and self.open:
            self._end_cell()
            self.open[-1][1][:] = number("index", self.open[-1][1][0] + 2) - 1, 0
        elif tag in ("td", "th", "cell") and self.open:
            self._end_cell()
            self.open[-1][1][1] = number("index", self.open[-1][1][1] + 1) - 1
            self.text = []
            self.spans = (
                number("rowspan", number("mergedown", 0) + 1),
                number("colspan", number("mergeacross", 0) + 1),
            )
        elif tag in ("br", "p", "div") and self.text is not None:
            self.text.append(" ")

    def handle_endtag(self, tag: str) -> None:
        tag, self.skipping = tag.rpartition(":")[2], False
        if tag in ("td", "th", "cell", "tr", "row", "table"):
            self._end_cell()
        if tag == "table" and self.open:
            self.done.append((self.name, self.open.pop()[0]))

    def handle_data(self, data: str) -> None:
        if self.text is not None and not self.skipping:
            self.text.append(data)

    def _end_cell(self) -> None:
        if self.text is None or not self.open:
            return
        cells, place = self.open[-1]
        row, (down, across) = max(place[0], 0), (min(max(span, 1), limits.COLUMNS) for span in self.spans)
        while (row, place[1]) in cells:
            place[1] += 1
        refuse_large_grid(row + down, place[1] + across)
        text = unguarded(" ".join("".join(self.text).split()))
        # As in a workbook, a cell that is merged downwards counts for each of its rows.
        cells |= {(row + r, place[1] + c): "" if c else text for r in range(down) for c in range(across)}
        place[1] += across
        self.text = None


def markup_grids(data: bytes, encoding: str) -> dict[str, Grid]:
    declared = _CHARSET.search(data[:2000])
    named = (
        declared[1].decode() if declared and not declared[1].lower().startswith((b"utf", b"unicode")) else ""
    )
    text, remark = decode(data, encoding or named)
    parser = _Tables()
    parser.feed(text)
    while parser.open:
        parser.handle_endtag("table")
    grids: dict[str, Grid] = {}
    for name, cells in parser.done:
        height, width = (max((place[i] for place in cells), default=-1) + 1 for i in (0, 1))
        if height > 1 and any(cells.values()):  # a single row is the page's own layout
            grid = np.full((height, width), "", object)
            for place, value in cells.items():
                grid[place] = value
            note = Problem("The file is a web page (HTML), and its table was read.", severity="note")
            remarks = [*[note] * (not name), *filter(None, [remark])]
            grids[name or f"table {len(grids) + 1}"] = Grid(grid, "" if name else "\t", remarks)
    if not grids:
        raise InputError(
            Problem("This is a web page (HTML) or XML with no table in it.", "Export it as CSV or .xlsx.")
        )
    return grids
