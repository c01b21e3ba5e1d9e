"""Work out which table a file or a sheet holds, from its name and its columns."""

import re

import pandas as pd

from solver.inputs.reading.columns.header_words import names_a_date, quantity_points
from solver.inputs.reading.columns.naming import columns_found, named_sample
from solver.inputs.reading.columns.profiles import Profile, profiles
from solver.inputs.reading.orders.receipts import is_line_per_piece
from solver.inputs.reading.orders.times import HOUR, cut_times_of_day, has_times_of_day
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import READABLE, SALES_TABLES
from solver.inputs.tables.cells import LEVELS
from solver.inputs.tables.names import match_columns, match_table, squash
from solver.inputs.tables.periods import period_in, period_kind

_MOST_PLANNED_DAYS = 62
_MOST_USUAL_DAYS = 21
_WITH = re.compile(r"(?i)\b(and|with|incl|net)\b|&")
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
    """Whether a name leaves it open if these are past sales. "Coffee shop" does."""
    named = match_table(name)
    if named in ("retailers", "products", "plant"):
        return not is_named_exactly(name, named)
    return named in ("history", None) or "sale" in name.casefold()


def may_be_either(name: str, frame: pd.DataFrame, table: str | None) -> int:
    """The days of a demand that could as well be past sales, or 0."""
    days = _days_of_sales(name, frame)[0] if table == "demand" and may_be_history(name) else 0
    return days if days > _MOST_USUAL_DAYS else 0


def recognise(name: str, frame: pd.DataFrame) -> str | None:
    named = match_table(name)
    if named and is_named_exactly(name, named):
        return named
    if squash(name) == "plants" or ("makes" in map(squash, frame.columns) and named != "retailers"):
        return "plant"
    dated = named in ("events", "factors") and _has_dates(frame)
    if named in ("overrides", "firm_orders", "vehicle_days", "inbound", "pins", "trunks") or (
        dated and not any(quantity_points(header) > 2 for header in frame.columns)
    ):
        return named
    if named == "events" and _fit(named, frame):
        return named
    if may_be_history(name) and _is_history(name, frame):
        return "history"
    fits = {table: _fit(table, frame) for table in TABLES}
    best = max(fits, key=fits.__getitem__)
    if best in ("demand", "stock") and _OTHER_LISTS.search(name) and not _WITH.search(name):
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


def _is_history(name: str, frame: pd.DataFrame) -> bool:
    """Named as a till's, or on more days than anyone plans fresh food for, or for weeks by the minute."""
    days, by_the_minute = _days_of_sales(name, frame)
    named_so = "history" in (match_table(name), match_table(re.sub(r"(?i)sales?", " ", name)))
    return days > (0 if named_so else _MOST_USUAL_DAYS if by_the_minute else _MOST_PLANNED_DAYS)


def _has_dates(frame: pd.DataFrame) -> bool:
    """A quick look, as most sheets have none."""
    return any(map(names_a_date, frame.columns[:100])) or any(
        len(text) > 5 and text[0].isdigit() and period_kind(text) == "date"
        for text in frame.iloc[:3, :100].to_numpy(object).ravel()
    )


def _days_of_sales(name: str, frame: pd.DataFrame) -> tuple[int, bool]:
    """How many dates there are, if the table could be sales, and whether its lines are those of a till."""
    if frame.empty or not _has_dates(frame):
        return 0, False
    sample = named_sample("history", frame)
    if "date" not in sample.text or _OTHER_LISTS.search(name) and not _WITH.search(name):
        return 0, False
    stamped = has_times_of_day(sample)
    cut_times_of_day(sample, {})
    keyed, pieces = sample.text.keys() & {"retailer", "product"}, is_line_per_piece(sample)
    spare = [header for header in sample.text if header not in READABLE["history"]]
    across = len(keyed) < 2 and sum(c.is_whole for c in profiles(sample, spare).values()) > 1
    of_sales = HOUR in sample.text or "sale" in name.casefold() or match_table(name) == "history"
    counted = "quantity" in sample.text and (of_sales or quantity_points(sample.header("quantity")) or keyed)
    if not (counted or pieces or (across and of_sales)):
        return 0, False
    header = sample.header("date")
    if header not in frame or (
        stamped and Profile("", frame[header].iloc[:99].to_numpy(object)).is_whole
    ):  # `join_dates`
        days = pd.to_datetime(pd.Series(sample["date"]), errors="coerce").dropna()
        return (days.max() - days.min()).days + 1 if len(days) else 0, HOUR in sample.text
    dates = pd.Series(frame[header].unique(), dtype=str)
    dates = (
        dates.str.replace(r"[ T,-]+\d\d?:\d\d.*|^(\d{5})[.,]\d+$", r"\1", regex=True) if stamped else dates
    )
    is_dated = Profile("", sample["date"]).mostly(lambda text: period_kind(text) == "date")
    return dates[dates != ""].nunique() * is_dated, HOUR in sample.text or pieces or (across and not keyed)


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
