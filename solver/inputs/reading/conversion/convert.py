"""Convert every column that has a unit, in an order in which each finds what it goes by."""

from collections.abc import Collection
from dataclasses import replace

from solver.inputs.reading.completeness import spread_headers
from solver.inputs.reading.conversion.column import ColumnConversion
from solver.inputs.reading.conversion.goods_units import GoodsUnits
from solver.inputs.reading.conversion.period_length import find_period
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.values import numeric_groups
from solver.inputs.units.dimensions import fit

_BASES = (("products", "weight_kg"), ("products", "case_size"), ("crates", "capacity"), ("products", "price"))


def convert_units(goods: GoodsUnits, calendar: Calendar, tables: Collection[str]) -> None:
    """Convert the columns of these tables, after those on which other conversions rest."""
    pending = {
        (cells.name, column.name): (cells, headers, column)
        for cells in goods.tables.values()
        if cells.units or cells.cell_units
        for headers, column in numeric_groups(cells, spread_headers(cells))
        if any(header in cells.units or header in cells.cell_units for header in headers)
    }
    stated = (
        found
        for cells, (header, *_), column in pending.values()
        for unit in {cells.units.get(header, ""), *cells.cell_units.get(header, ())[:100]}
        if (found := fit(unit, column))
    )
    period = find_period(calendar, goods.settings.get("period", ""), stated)
    for key in dict.fromkeys([*_BASES, *(key for key in pending if key[0] in tables)]):
        if key in pending:
            cells, headers, column = pending[key]
            # A new copy of the goods, since what they were worked out from may just have changed.
            ColumnConversion(cells, column, replace(goods), period).run(headers)
