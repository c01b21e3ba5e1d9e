"""Read what is typed over a faulty cell as the rest of its column was read."""

import math

from solver.inputs.schema.columns import TABLES, Column
from solver.inputs.tables.cells import Mending, number_text, to_number
from solver.inputs.tables.dates import date_readings
from solver.inputs.tables.numerals import readings
from solver.inputs.units.labels import split_amount

_SPREAD_OUT = {"demand": "quantity", "distances": "km"}  # what a column for each period or site holds


def column_of(table: str, header: str) -> Column | None:
    columns = TABLES[table].columns
    return columns.get(header) or columns.get(_SPREAD_OUT.get(table, ""))


def unit_of(how: Mending, column: Column, product: str, old: str) -> tuple[str, float]:
    """The unit of a faulty cell, and what one is in the schema's. That is nan if it has to be worked out."""
    others = {unit for (name, _, text), (unit, _) in how.units.items() if (name, text) == (column.name, old)}
    otherwise = (others.pop(), math.nan) if len(others) == 1 and old else ("", 1.0)
    return how.units.get((column.name, product, old), otherwise)


def mended(how: Mending, column: Column, product: str, old: str, typed: str) -> str:
    """What to write into the tidy table. A cell that was tidy is in the schema's units, and stays so."""
    typed = typed.strip()
    if column.kind in ("date", "period") and how.date_order and not readings(typed):
        day = date_readings(typed).get(how.date_order)
        return day.isoformat() if day else typed
    unit, size = unit_of(how, column, product, old)
    if not column.numeric or not math.isnan(to_number(old)) or not (old or unit):
        return typed
    number, own_unit = split_amount(typed) or (typed, "")
    options = readings(number)
    if len(set(options.values())) != 1 and how.marks.get(column.name) not in options:
        if unit:  # still faulty or in doubt, so the next try needs the unit too
            how.units[column.name, product, typed] = (unit, size)
        return typed
    value = options.get(how.marks.get(column.name, ""), next(iter(options.values())))
    if own_unit or math.isnan(size):
        return f"{number_text(value)} {own_unit or unit}"
    value = float(f"{value * size:.12g}")
    if unit and column.kind == "whole" and column.unit == "{period}":
        value = max(math.floor(value), 1) if column.name == "shelf_life" else math.ceil(value)
    return number_text(float(value))
