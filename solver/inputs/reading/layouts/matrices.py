"""Mend a matrix of distances: no labels, a column of notes, or zeros for one half."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from solver.inputs.reading.columns.known_ids import KnownIds, folded
from solver.inputs.schema.extras import READABLE
from solver.inputs.tables.cells import REPEAT, UNNAMED, Cells, Texts, listed, matching, quoted_list
from solver.inputs.tables.names import match_names
from solver.inputs.tables.numerals import readings

_ZERO = re.compile(r"0*[.,:0]*0\s*[^\W\d]*")


def find_ends(cells: Cells, known: KnownIds) -> None:
    """A second column that lists sites makes it a list of legs, whatever the headers are."""
    second = next(iter(list(cells.text)[1:]), "")
    texts = cells[second][:50].tolist()
    if "to" in cells.text or folded(second) in known.site or readings(second) or all(map(readings, texts)):
        return
    if (
        len(known.among("site", texts)) > 0.9 * len(texts)
        and cells[second].tolist() != cells["from"].tolist()
    ):
        cells.rename({second: "to"})
        cells.rename(match_names(list(cells.text), READABLE[cells.name]))
        cells.uses |= {cells.header(name): name for name in cells.text if name in READABLE[cells.name]}


def label_matrix(cells: Cells, sites: Sequence[str], known: KnownIds) -> None:
    """Give a matrix the row or column of ids that it lacks. `sites` are in the order of their tables."""
    first, *rest = (cells.header(header).split(REPEAT)[0] for header in cells.text)
    top = ["" if text.startswith(UNNAMED) else text for text in (first, *rest)]
    if cells.title is None or not rest:
        return
    body = list(cells.text.values())

    def n_sites(texts: Iterable[str]) -> int:
        return len(known.among("site", texts))

    if n_sites(top) == len(top) == len(cells) > n_sites(cells["from"]):
        _replace(cells, top, top, body, cells.rows)
        cells.note("The rows have no labels, so they are taken in the order of the columns.")
    elif all(readings(text) for text in top[1:] if text) and n_sites(top[1:]) < len(rest):
        whole = [np.append(np.array([text], object), column) for text, column in zip(top, body, strict=True)]
        rows = np.append(cells.rows[0] - 1, cells.rows)
        bare_square = len(top) == len(rows) and not top[0].strip("0.,-")
        if n_sites(whole[0]) == len(rows) == len(rest):
            _replace(cells, whole[0].tolist(), whole[0].tolist(), whole[1:], rows)
            cells.note("The columns have no labels, so they are taken in the order of the rows.")
        elif bare_square and len(top) == len(sites):
            _replace(cells, sites, sites, whole, rows)
            message = f"The matrix has no labels, so its rows and columns are taken as {listed(sites)}."
            cells.remark(
                message, "If that is wrong, put the ids in its first row and column.", severity="warning"
            )
        elif bare_square and not n_sites(top[1:]):
            message = f"The matrix has no labels, and has {len(top)} rows for {len(sites)} sites."
            cells.remark(message, "Put the sites' ids in its first row and column.")


def _replace(
    cells: Cells, starts: Sequence[str], ends: Sequence[str], body: list[Texts], rows: np.ndarray
) -> None:
    cells.text = {"from": np.array(starts, object)} | dict(zip(ends, body, strict=True))
    cells.rows, cells.written, cells.uses = rows, {}, {}


def drop_note_columns(cells: Cells, known: KnownIds) -> None:
    notes = [
        header
        for header in list(cells.text)[1:]
        if folded(header) not in known.site and _holds_words([text for text in cells[header][:200] if text])
    ]
    if notes:
        cells.note(f"Left out as notes: the column {quoted_list(notes)}.")
        for header in notes:
            del cells.text[header]


def _holds_words(texts: list[str]) -> bool:
    return 2 * sum(text[0].isalpha() for text in texts) > len(texts)


def square_part(cells: Cells) -> tuple[list[str], np.ndarray]:
    """The headers that also name a row, and those rows."""
    rows = {folded(text): i for i, text in enumerate(cells["from"])}
    headers = [header for header in cells.text if header != "from" and folded(header) in rows]
    return headers, np.array([rows[folded(header)] for header in headers], np.int64)


def clear_diagonal(cells: Cells) -> None:
    """People cross out the way from a site to itself."""
    for header, row in zip(*square_part(cells), strict=True):
        if cells[header][row].casefold() in ("x", "×", "n/a", "na", "/", "\\", "*", "--", "---"):
            cells.text[header] = np.where(np.arange(len(cells)) == row, "", cells[header])


def blank_zero_half(cells: Cells) -> None:
    headers, rows = square_part(cells)
    if len(headers) < 3 or cells.title is None:
        return
    below, above = cells[headers[0]][rows[-1]], cells[headers[-1]][rows[0]]
    if bool(_ZERO.fullmatch(below)) == bool(_ZERO.fullmatch(above)):
        return
    half = np.tri(len(headers), k=-1, dtype=bool)
    half = half if _ZERO.fullmatch(below) else half.T
    block = np.stack([cells[header][rows] for header in headers], axis=1)
    if matching(block[half], lambda text: not text or _ZERO.fullmatch(text)).all():
        for i, header in enumerate(headers):
            cells.text[header] = cells[header].copy()
            cells.text[header][rows[half[:, i]]] = ""
        cells.note("One half of the matrix is all zero, so each leg is taken to be the same both ways.")
