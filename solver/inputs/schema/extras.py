"""Columns that planners' files have, which reading turns into the schema's. They are listed in extras.csv."""

from solver.inputs.schema.columns import TABLES, Column, read_columns

SALES_TABLES = ("demand", "history")  # those that may come as the lines of an order system or a till

_GROUPS = read_columns("extras.csv")
_GROUPS_OF = {
    "plant": ("sites", "window"),
    "retailers": ("sites", "window"),
    "hours": ("window",),
    "stock": ("stock", "measured"),
    "distances": ("measured",),
    "demand": ("sales", "measured"),
    "history": ("sales", "till", "measured"),
}

EXTRAS: dict[str, dict[str, Column]] = {
    table: {name: column for group in _GROUPS_OF.get(table, ()) for name, column in _GROUPS[group].items()}
    for table in TABLES
}
READABLE = {name: {**table.columns, **EXTRAS[name]} for name, table in TABLES.items()}
