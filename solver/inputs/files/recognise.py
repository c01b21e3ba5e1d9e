"""Work out which table a file or a sheet holds, from its name and its columns."""

import re

import pandas as pd

from solver.inputs.reading.column_names import columns_found
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.tables.cells import LEVELS
from solver.inputs.tables.names import match_columns, match_table, squash
from solver.inputs.tables.periods import period_in, period_kind

_MOST_PLANNED_DAYS = 62
# Tables of shops and quantities that are neither what is wanted nor what is on hand.
_OTHER_LISTS = re.compile(
    r"return|retour|wast|spoil|credit|gutschrift|refund|shrink|complain|damage|write.?off", re.IGNORECASE
)
_STAND_FOR = {"position": "lat", "window": "opens"}
_TELLING: dict[str, set[str]] = {  # columns of which a table must have one, to be recognised without its name
    "settings": {"value"},
    "plant": {"lat", "x", "holding_cost", "opens"},
    "retailers": {"lat", "x", "holding_cost", "opens"},
    "demand": {"quantity", "period"},
    "history": {"sold_out"},
    "events": {"event"},
    "overrides": set(),
    "products": {"shelf_life", "price", "waste_cost"},
    "production": {"setup_cost", "unit_cost"},
    "vehicles": {"count", "cost_per_km", "fixed_cost", "speed_kmh"},
    "distances": {"to"},
    "stock": {"quantity"},
    "prices": {"price"},
    "holding": {"cost", "above"},
    "crates": {"purchase_cost", "tare_kg", "returnable"},
    "crate_holding": {"empty_cost", "filled_cost", "opening"},
    "equipment": {"use"},
    "hours": {"period"},
    "lines": {"minutes"},
    "rounds": {"round"},
    "factors": {"factor"},
}


def is_named_exactly(name: str, table: str) -> bool:
    return squash(name) == squash(table)


def may_be_history(name: str) -> bool:
    """Whether a name leaves it open if these are past sales."""
    return match_table(name) in ("history", None) or "sale" in name.casefold()


def recognise(name: str, frame: pd.DataFrame) -> str | None:
    named = match_table(name)
    if named and is_named_exactly(name, named):
        return named
    if named == "overrides" or (named == "events" and _fit(named, frame)):
        return named
    if may_be_history(name) and _is_history(frame, named == "history"):
        return "history"
    fits = {table: _fit(table, frame) for table in TABLES}
    best = max(fits, key=fits.__getitem__)
    if (
        best in ("demand", "stock")
        and _OTHER_LISTS.search(name)
        and not re.search(r"(?i)\b(and|with|incl|net)\b|&", name)
    ):
        return None
    one_day = period_in(name) if named == "demand" else period_kind(name) not in (None, "number")
    if (
        one_day
        and (best == "stock" or fits[best] < 2)
        and {"retailer", "product"} & set(columns_found("demand", frame).values())
    ):
        return "demand"
    if named and not (named == "plant" and len(frame) > 2) and fits[best] <= max(1.5 * fits[named], 1):
        return named
    return best if fits[best] >= 2 else named


def _is_history(frame: pd.DataFrame, named_so: bool) -> bool:
    """Lines of sales on more days than anyone plans fresh food for."""
    headers = {column: header for header, column in columns_found("history", frame).items()}
    if not {"date", "retailer", "quantity"} <= headers.keys():
        return False
    days = {text[:10] for text in frame[headers["date"]].unique()}
    return named_so or len(days) > _MOST_PLANNED_DAYS and period_kind(max(days)) == "date"


def _fit(table: str, frame: pd.DataFrame) -> float:
    """About the number of columns that the table accounts for."""
    headers = list(frame.columns)
    if table == "distances" and _is_matrix(frame):
        return len(headers) + 1
    matched = columns_found(table, frame) if table in SALES_TABLES else match_columns(table, headers)
    found = {_STAND_FOR.get(column, column) for column in matched.values()}
    if table == "demand" and "period" not in found:
        periods = sum(any(map(period_in, header.split(LEVELS))) for header in headers[:50])
        wide = 2 * periods >= len(headers[:50]) or (periods and periods + len(found) >= len(headers))
        return len(found) + periods if wide and len(headers) > 1 else 0
    if not found & _TELLING.get(table, set()):
        return 0
    if table == "rounds" and (
        "weekday" not in found or "quantity" in columns_found("demand", frame).values()
    ):
        return 0  # a list of shops or of orders may name the round too
    exact = sum(squash(header) == squash(column) for header, column in matched.items())
    fit = len(found) + exact / 10
    if table == "plant":
        return fit + 0.05 if len(frame) == 1 else 0
    return fit


def _is_matrix(frame: pd.DataFrame) -> bool:
    """Whether the rows are named as the columns are, with nothing on the diagonal."""
    corner = frame.iloc[:20]
    diagonal = [row[row.iloc[0]] for _, row in corner.iterrows() if row.iloc[0] in frame.columns[1:]]
    return len(diagonal) >= max(2, len(corner) - 1) and all(not re.search("[1-9]", text) for text in diagonal)
