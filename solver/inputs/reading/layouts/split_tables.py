"""Join the sheets or files over which one table is spread: one for each day, week, product or region."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from solver.inputs.reading.columns.header_words import day_column
from solver.inputs.reading.columns.known_ids import KnownIds, folded
from solver.inputs.reading.columns.naming import name_columns
from solver.inputs.reading.layouts.legs import MEASURE, measures_named
from solver.inputs.reading.orders.times import cut_times_of_day
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.tables.cells import REPEAT, ROW, Cells, unique_headers
from solver.inputs.tables.dates import best_orders, series_readings
from solver.inputs.tables.periods import period_headers, period_in, period_kind

_MOST_DAYS_BETWEEN = 7


@dataclass
class TablePart:
    name: str  # of the sheet or file
    frame: pd.DataFrame
    cells: Cells

    @classmethod
    def of(cls, table: str, name: str, frame: pd.DataFrame) -> "TablePart":
        cells = Cells.of(table, frame)
        name_columns(cells, {})
        if table in SALES_TABLES:
            cut_times_of_day(cells, {})
        return cls(name, frame, cells)

    @property
    def periods(self) -> list[str]:
        day = day_column(self.cells)
        if day not in self.cells.text:
            return period_headers(self.cells)
        return list(filter(period_kind, set(self.cells[day])))

    def values(self, key: str) -> set[str]:
        return set(map(folded, set(self.cells[key]))) - {"", "total"}

    def under(self, model: "TablePart") -> pd.DataFrame:
        """Its frame, with the headers that the model has for the same columns."""
        names = {
            self.cells.header(name): model.cells.header(name)
            for name in self.cells.text
            if name in model.cells.text
        }
        return self.frame.set_axis(
            unique_headers(names.get(header, header) for header in self.frame.columns), axis=1
        )


def continues(main: TablePart, other: TablePart) -> bool:
    """Whether a sheet goes on where one that has the table's very name leaves off."""
    if main.cells.name == "distances":
        return _measure(main) != _measure(other)
    if main.cells.name not in SALES_TABLES:
        return False
    before, after = _days(main.periods), _days(other.periods)
    if before and after:
        return 0 < (min(after) - max(before)).days <= _MOST_DAYS_BETWEEN
    return other.name.casefold().startswith(main.name.casefold()) and _apart(
        [set(main.periods), set(other.periods)]
    )


def _days(texts: list[str]) -> list[date]:
    options = series_readings(texts, None)
    days = [[found[order] for found in options.values() if order in found] for order in best_orders(options)]
    return min(days, key=lambda run: (max(run) - min(run)).days if run else 0)


def _apart(sets: Sequence[set[str]]) -> bool:
    return all(sets) and len(set().union(*sets)) == sum(map(len, sets))


def join_parts(parts: Sequence[TablePart], known: KnownIds) -> pd.DataFrame | None:
    """None if they are not parts of one table but rivals for it."""
    table = parts[0].cells.name
    frames = [part.under(parts[0]) for part in parts]
    if table == "distances":
        joined = _join_distances(parts, frames)
    elif table in SALES_TABLES:
        joined = _join_sales(parts, frames, known)
    else:
        key = parts[0].cells.schema.keys[0]
        alike = table in ("retailers", "products", "vehicles", "stock") and _apart(
            [p.values(key) for p in parts]
        )
        joined = _stacked(frames) if alike else None
    if joined is not None:
        separators = {frame.attrs.get("separator", "") for frame in frames}
        joined.index = pd.RangeIndex(2, len(joined) + 2, name=ROW)
        joined.attrs = {"separator": separators.pop() if len(separators) == 1 else "\t", "title": ""}
    return joined


def _stacked(frames: Sequence[pd.DataFrame], column: str = "", values: Sequence[str] = ()) -> pd.DataFrame:
    whole = pd.concat(frames, ignore_index=True).astype(object).fillna("")
    if column:
        whole.insert(1, column, pd.Series(np.repeat(values, list(map(len, frames))), dtype=object))
    return whole


def _join_sales(
    parts: Sequence[TablePart], frames: list[pd.DataFrame], known: KnownIds
) -> pd.DataFrame | None:
    names, day = [part.name for part in parts], day_column(parts[0].cells)
    periods = [part.periods for part in parts]
    long = [day in part.cells.text for part in parts]
    named = [period_in(name) for name in names]
    named_apart = all(named) and len(set(named)) == len(named)
    if not any(periods):
        return _stacked(frames, day, named) if named_apart else None
    if not all(periods) or len(set(long)) > 1:
        return None
    for key in ("product", "retailer"):
        missing = not any(key in part.cells.text for part in parts)
        if missing and len(known.among(key, names)) == len(set(names)) == len(names):
            return _stacked(frames, key, names)
    if _apart(list(map(set, periods))):
        return _stacked(frames) if all(long) else _side_by_side(parts, frames)
    if any(_apart([part.values(key) for part in parts]) for key in ("retailer", "product")):
        return _stacked(frames)
    if named_apart and not any(long) and period_kind(periods[0][0]) == "weekday":
        return _side_by_side(parts, frames)
    return None


def _side_by_side(parts: Sequence[TablePart], frames: list[pd.DataFrame]) -> pd.DataFrame | None:
    keys = [parts[0].cells.header(key) for key in ("retailer", "product") if key in parts[0].cells.text]
    if not keys or not all(set(keys) <= set(frame) for frame in frames):
        return None
    blocks = []
    for frame in frames:
        # A repeated row stays one, to be reported.
        turn = frame.groupby(keys, sort=False).cumcount()
        periods = [header for header in frame.columns if period_in(header.split(REPEAT)[0])]
        blocks.append(frame.set_index(keys).set_index(turn.to_numpy(), append=True)[periods])
    whole = pd.concat(blocks, axis=1, sort=False).astype(object).fillna("").droplevel(-1)
    whole.columns = pd.Index(unique_headers(header.split(REPEAT)[0] for header in whole.columns))
    return whole.reset_index().astype(object)


def _label(part: TablePart) -> str:
    return f"{part.cells.header('from')} \n{part.cells.title or part.name}"


def _measure(part: TablePart) -> str:
    if "to" in part.cells.text:
        return " ".join(name for name in ("km", "minutes") if name in part.cells.text)
    return (*measures_named(_label(part), part.cells), "km")[0]


def _join_distances(parts: Sequence[TablePart], frames: list[pd.DataFrame]) -> pd.DataFrame | None:
    if sorted(map(_measure, parts)) != ["km", "minutes"]:
        return None
    if not any("to" in part.cells.text for part in parts):
        return _stacked(frames, MEASURE, list(map(_label, parts)))
    ends = [parts[0].cells.header("from"), parts[0].cells.header("to")]
    for i, part in enumerate(parts):
        if "to" not in part.cells.text:
            frames[i] = frames[i].melt(ends[0], var_name=ends[1], value_name=f"{_measure(part)} ")
        else:
            frames[i] = frames[i].rename(columns={part.cells.header("to"): ends[1]})
    return frames[0].merge(frames[1], "outer", ends, suffixes=("", f"{REPEAT}2")).astype(object).fillna("")
