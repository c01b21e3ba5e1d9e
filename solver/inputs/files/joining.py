"""Long columns as text. Each distinct value is worded once, and compiled code does the rest."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solver.inputs.schema.types import Ints


def distinct_values(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Each cell's position among the column's distinct values, and those values."""
    if column.dtype == object:  # of any mix of types, where True would count as 1
        return np.arange(len(column)), column.tolist()
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return codes, values.tolist()


def worded(column: pd.Series, word: Callable[[Any], str]) -> pa.Array:
    codes, values = distinct_values(column)
    return pa.array([word(value).encode(errors="replace") for value in values], pa.large_binary()).take(codes)


def side_by_side(columns: Sequence[pa.Array], separator: bytes) -> pa.Array:
    return pc.binary_join_element_wise(*columns, pa.scalar(separator, pa.large_binary()))


def end_to_end(cells: pa.Array, separator: bytes) -> bytes:
    whole = pa.LargeListArray.from_arrays([0, len(cells)], cells)
    return pc.binary_join(whole, pa.scalar(separator, pa.large_binary()))[0].as_py()
