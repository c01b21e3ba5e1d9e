"""The planner's figures that say by how much to change a forecast."""

import re

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, convert, listed, quoted

_SHARE = re.compile(r"([+-]?\d*[.,]?\d+)(%?)")
_LEAST_PERCENT = 5  # a smaller number without its sign, such as 1.5, may be meant as a factor


def move_changes(cells: Cells) -> None:
    """An override's quantity with a sign or a per cent sign is a change, and goes to the column for that."""
    if "quantity" not in cells.text:
        return
    kinds = convert(cells["quantity"], _column_for)
    for column in ("change", "uplift"):
        if (moved := (kinds == column) & (cells[column] == "")).any():
            figures = listed(list(dict.fromkeys(cells["quantity"][moved])))
            cells.note(f"Taken as a change to the forecast, and not in its place: {figures}.", "quantity")
            cells.text[column] = np.where(moved, cells["quantity"], cells[column])
            cells.text["quantity"] = np.where(moved, "", cells["quantity"]).astype(object)


def _column_for(text: str) -> str:
    signed = re.match(r"[+\-−]\s*\d", text)
    return "quantity" if not signed else "uplift" if text.endswith("%") else "change"


def uplifts(cells: Cells) -> Floats:
    """Each row's `uplift` as a factor, or nan."""
    factors = convert(cells["uplift"], _factor, float)
    remedy = "Write a change of -100% or more, such as 30% or -20%."
    cells.report(
        np.isnan(factors) & (cells["uplift"] != ""),
        "uplift",
        lambda i: (f"{quoted(cells['uplift'][i])} is not a clear percentage.", remedy),
    )
    return factors


def _factor(text: str) -> float:
    parts = _SHARE.fullmatch("".join(text.replace("−", "-").split()))
    if not parts:
        return np.nan
    number = float(parts[1].replace(",", "."))
    if parts[2] or abs(number) >= _LEAST_PERCENT:
        number /= 100
    elif abs(number) > 1:
        return np.nan
    return 1 + number if -1 <= number <= 49 else np.nan
