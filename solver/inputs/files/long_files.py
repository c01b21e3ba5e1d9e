"""Read the forms in which a long history comes: Parquet, gzip and text of millions of rows."""

import gzip
import io
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from solver.inputs.files.decoding import decode
from solver.inputs.files.grids import Grid, unguarded
from solver.inputs.reading.columns.naming import columns_found
from solver.inputs.schema import limits
from solver.inputs.schema.extras import READABLE
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import ROW, as_text, unique_headers
from solver.inputs.tables.history import categorical, codes, texts
from solver.inputs.tables.values import too_long

GZIP, PARQUET = b"\x1f\x8b", b"PAR1"
_BATCH = 500
_FEWER = "Keep the last year or two, or add up each day's lines."


def gunzipped(data: bytes) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.HISTORY_MB * 2**20 + 1)
    except (OSError, EOFError, zlib.error):
        raise _damaged() from None
    if len(content) > limits.HISTORY_MB * 2**20:
        raise InputError(Problem(f"It unpacks to more than the limit of {limits.HISTORY_MB} MB.", _FEWER))
    return content


def parquet_frame(data: bytes) -> pd.DataFrame:
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        limits.refuse_over(file.metadata.num_rows, limits.HISTORY_ROWS, "rows", _FEWER)
        fields = [f for f in file.schema_arrow if not pa.types.is_nested(f.type) and "__index" not in f.name]
        limits.refuse_over(
            file.metadata.num_rows * len(fields), limits.HISTORY_CELLS, "cells", "Leave out columns."
        )
        groups = (file.metadata.row_group(i) for i in range(file.metadata.num_row_groups))
        stored = sum(
            group.column(i).total_uncompressed_size for group in groups for i in range(group.num_columns)
        )
        limits.refuse_bytes(stored, limits.DECODED_MB // 2, "unpacks to")
        # As dictionaries, a text that is on millions of rows is held once.
        file = parquet.ParquetFile(pa.BufferReader(data), read_dictionary=[field.name for field in fields])
        columns, size = [], 0
        for field in fields:
            columns.append(column := _as_text(_read_column(file, data, field)))
            size += int(
                np.bincount(column.codes, minlength=len(column.categories)) @ column.categories.str.len()
            )
            limits.refuse_bytes(size, limits.DECODED_MB, "unpacks to")
    except (pa.ArrowException, OSError):
        raise _damaged() from None
    return _frame(columns, [field.name for field in fields], 2, "")


def _read_column(file: Any, data: bytes, field: pa.Field) -> pa.ChunkedArray:
    from pyarrow import parquet

    if pa.types.is_fixed_size_binary(field.type):
        limits.refuse_bytes(field.type.byte_width * file.metadata.num_rows, limits.UNPACKED_MB, "unpacks to")
    try:
        return file.read([field.name]).column(0)
    except OSError:  # some encodings cannot be read as a dictionary, and each row may repeat a long prefix
        parts, size = [], 0
        for batch in parquet.ParquetFile(pa.BufferReader(data)).iter_batches(_BATCH, columns=[field.name]):
            parts.append(batch.column(0))
            limits.refuse_bytes(size := size + batch.nbytes, limits.UNPACKED_MB, "unpacks to")
        return pa.chunked_array(parts, field.type)


def refuse_long_ids(frame: pd.DataFrame, table: str | None) -> None:
    """Before the rows of a categorical table are laid out one by one."""
    long = {
        header: texts(frame, header)
        for header in frame.columns
        if texts(frame, header).str.len().max() > limits.ID_LENGTH
    }
    for header, name in columns_found(table, frame).items() if table and long else ():
        if header in long and READABLE[str(table)][name].kind == "id":
            longest = int(np.argmax(long[header].str.len()))
            message, remedy = too_long(long[header][longest]).args
            row = int(frame.index[int(np.argmax(codes(frame, header) == longest))])
            raise InputError(Problem(message, remedy, row=row, column=header))


def long_frame(data: bytes, encoding: str, start: Grid, head: pd.DataFrame) -> pd.DataFrame:
    """The whole of a table, where `head` is what was found of it in `start`, the first rows of the text."""
    first_row = int(head.index[0])
    limits.refuse_over(data.count(b"\n") - first_row, limits.HISTORY_ROWS, "rows", _FEWER)
    filled = np.flatnonzero((start.cells[first_row - 2 :] != "").any(axis=0))
    ragged: list[csv.InvalidRow] = []

    def on_ragged(row: csv.InvalidRow) -> str:
        if row.actual_columns == 1:  # a footnote
            return "skip"
        ragged.append(row)
        return "error"

    text = data if data.isascii() and b"\0" not in data[:100] else decode(data, encoding)[0].encode()
    try:
        table = split_long_text(text, start, first_row - 1, on_ragged)
    except pa.ArrowInvalid:
        message = "This row has more or fewer cells than the header." if ragged else "The text is damaged."
        raise InputError(
            Problem(message, "Export it again.", row=ragged[0].number if ragged else None)
        ) from None
    columns = [_as_text(table.column(int(position))) for position in filled]
    return _frame(columns, list(head.columns), first_row, start.separator)


def split_long_text(
    text: bytes,
    start: Grid,
    skipped: int,
    on_ragged: Callable[[csv.InvalidRow], str],
    only: Iterable[int] = (),
) -> pa.Table:
    """UTF-8 that begins as `start` does, in columns that are named by position and hold each text once."""
    names = list(map(str, range(start.cells.shape[1])))
    kinds = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
    return csv.read_csv(
        pa.BufferReader(text),
        csv.ReadOptions(column_names=names, skip_rows=skipped, use_threads=False, block_size=2**24),
        csv.ParseOptions(delimiter=start.separator, newlines_in_values=True, invalid_row_handler=on_ragged),
        csv.ConvertOptions(column_types=kinds, include_columns=list(map(str, only))),
    )


def _as_text(column: pa.ChunkedArray) -> pd.Categorical:
    """Each distinct value is worded once."""
    if not pa.types.is_dictionary(column.type):
        column = (
            column.cast(pa.float32()) if pa.types.is_float16(column.type) else column
        ).dictionary_encode()
    whole = column.unify_dictionaries().combine_chunks()
    # A single-precision 0.1 is 0.10000000149 as a double.
    values = (
        whole.dictionary.cast(pa.string()) if pa.types.is_float32(whole.dictionary.type) else whole.dictionary
    )
    positions, distinct = pd.factorize(
        np.array([*(unguarded(as_text(v)) for v in values.to_pylist()), ""], object)
    )
    return categorical(
        positions.astype(np.int32)[whole.indices.cast(pa.int32()).fill_null(len(values)).to_numpy()], distinct
    )


def _frame(columns: list[pd.Categorical], headers: list[str], first_row: int, separator: str) -> pd.DataFrame:
    frame = pd.DataFrame(dict(zip(unique_headers(headers), columns, strict=False)))
    frame.index = pd.RangeIndex(first_row, first_row + len(frame), name=ROW)
    frame.attrs |= {"separator": separator, "title": ""}
    return frame


def _damaged() -> InputError:
    return InputError(Problem("The file is damaged, and cannot be opened.", "Export it again."))
