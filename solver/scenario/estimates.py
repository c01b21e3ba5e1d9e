"""Resolve low and high estimates into the one figure that is planned for."""

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells


def planned(cells: Cells, column: str, low_column: str, high_column: str, towards_high: float) -> Floats:
    """The figure between the two halves' midpoints. At 0.5 it is (low + 2 * likely + high) / 4."""
    likely = cells.numbers(column)
    low, high = cells.given(low_column), cells.given(high_column)
    readable = ~cells.refused.get(column, np.zeros(len(cells), bool))
    cells.report(
        readable & (low > likely),
        low_column,
        lambda i: (f"The low estimate {low[i]:g} is above the likely {likely[i]:g}.", "Lower it."),
    )
    cells.report(
        readable & (high < likely),
        high_column,
        lambda i: (f"The high estimate {high[i]:g} is below the likely {likely[i]:g}.", "Raise it."),
    )
    return between(low, likely, high, towards_high)


def between(low: Floats, likely: Floats, high: Floats, towards_high: float) -> Floats:
    below, above = np.nan_to_num(low - likely), np.nan_to_num(high - likely)
    return likely + ((1 - towards_high) * below + towards_high * above) / 2
