"""Refuse a large demand file that is past a limit, by counting its ids before it is split into cells."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import pyarrow as pa

from solver.inputs.files.grids import Grid, unguarded
from solver.inputs.files.long_files import split_long_text
from solver.inputs.reading.columns.naming import name_columns
from solver.inputs.reading.orders.times import has_times_of_day
from solver.inputs.schema import limits
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.periods import period_headers, read_calendar
from solver.inputs.tables.total_rows import is_total

_KEYS = ("retailer", "product", "period")
_MOST_RAGGED_ROWS = 1000


def refuse_large_demand(text: str, start: Grid, frame: pd.DataFrame) -> None:
    """`frame` is the table in `start`, the first rows of the text.

    Whatever is in doubt is not counted, so nothing is refused that reading the whole file would accept.
    """
    sample = Cells.of("demand", frame)
    name_columns(sample, {})
    # Counting a till's times would cost nearly as much as reading it.
    if not len(sample) or has_times_of_day(sample):
        return
    first_row = int(sample.rows[0]) - 1
    # The table leaves out the grid's empty columns.
    filled = np.flatnonzero((start.cells[first_row - 1 :] != "").any(axis=0))
    if len(filled) != len(sample.text):
        return
    positions = dict(zip(sample.text, filled.tolist(), strict=True))
    keys = {key: positions[key] for key in _KEYS if key in positions}
    headers = {key: frame.columns[list(sample.text).index(key)] for key in keys}
    columns = _read_columns(text, start, first_row, {*keys.values(), int(filled[0]), int(filled[-1])})
    if not columns:
        return

    def where(position: int, test: Callable[[str], bool]) -> np.ndarray:
        codes, texts = columns[position]
        return np.fromiter(map(test, texts), bool, len(texts))[codes]

    counted = np.sum([where(position, bool) for position in columns], axis=0) > 1  # not a footnote
    for position in {*keys.values(), int(filled[0])}:
        counted &= ~where(position, is_total)
    found: dict[str, set[str]] = {key: set() for key in _KEYS}
    for key, position in keys.items():
        codes, texts = columns[position]
        used = np.flatnonzero(np.bincount(codes[counted]))
        found[key] = {texts[code] for code in used} - {"", headers[key]}
    retailers, products = (len({name.casefold() for name in found[key]}) for key in _KEYS[:2])
    limits.refuse_large_network(retailers, 1, products)
    periods = np.array(sorted(found["period"]), object)
    long = Cells("demand", {"period": periods}, np.arange(len(periods)))
    calendar = read_calendar(sample if period_headers(sample) else long, "", "")
    limits.refuse_large_network(retailers, len(calendar.labels), max(products, 1))


def _read_columns(
    text: str, start: Grid, first_row: int, wanted: set[int]
) -> dict[int, tuple[np.ndarray, list[str]]]:
    """Each column's distinct texts, and each row's position among them. Nothing, if the text is untidy."""
    data, ragged = text.encode("utf-8", "replace"), iter(["skip"] * _MOST_RAGGED_ROWS)
    try:
        table = split_long_text(data, start, first_row, lambda _: next(ragged, "error"), wanted)
    except pa.ArrowInvalid:
        return {}
    columns = {position: table[str(position)].unify_dictionaries().combine_chunks() for position in wanted}
    return {
        position: (column.indices.to_numpy(), list(map(unguarded, column.dictionary.to_pylist())))
        for position, column in columns.items()
    }
