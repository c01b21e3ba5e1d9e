"""Splits a plan's file that is still as it was exported, which takes a tenth of reading any file."""

import codecs

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from solver.inputs.files.grids import unguarded
from solver.inputs.schema import limits
from solver.inputs.tables.cells import ROW

_TEXT = pa.dictionary(pa.int32(), pa.string())


def exported_frame(data: bytes, columns: str) -> pd.DataFrame | None:
    """Its cells as text. None unless it has these columns, perhaps with dates, and nothing to work out."""
    header = data.removeprefix(codecs.BOM_UTF8).partition(b"\n")[0].decode(errors="replace").split(",")
    plain = b'"' not in data and b"\r" not in data and data.count(b"\n") <= limits.ROWS
    if not plain or header not in (columns.split(), columns.replace("period", "period date").split()):
        return None
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(header, _TEXT)),
        )
    except pa.ArrowInvalid:  # rows of other lengths, or another encoding
        return None
    cells = np.empty((len(header), len(table)), object)
    for row, column in zip(cells, table.columns, strict=True):
        texts = column.combine_chunks()
        row[:] = np.array([*map(unguarded, texts.dictionary.to_pylist())], object)[texts.indices.to_numpy()]
    frame = pd.DataFrame(cells.T, pd.RangeIndex(2, len(table) + 2, name=ROW), header, object, copy=False)
    frame.attrs["separator"] = ","
    return frame
