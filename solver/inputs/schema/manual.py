"""The table reference. `python -m solver.inputs.schema.manual docs/tables.md` writes it."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path

from solver.inputs.schema.columns import SETTINGS, TABLES, Column, Table

_INTRODUCTION = """\
# Tables

<!-- Written from the schema by `python -m solver.inputs.schema.manual docs/tables.md`. -->

A scenario is a folder of CSV files, a zip of one, or a workbook with one sheet per table. Only `plant`,
`retailers` and either `demand` or `history` are required, and a column that is left out counts as blank.
Key columns are in **bold**. [Files](files.md) says which spellings are accepted, and [Rules](rules.md) what
a plan must obey.

Where a blank key means *each*, the matching row that gives a value and fills the most keys wins. Two such
rows that disagree are an error. These rows charge 60 everywhere, except 50 for goods of age 2, and 45 for
those at retailer S1:

| retailer | age | price |
|---|---|---|
| | | 60 |
| | 2 | 50 |
| S1 | 2 | 45 |

Outside `demand`, a period may be a weekday such as `Tue`, which means every period on that weekday. A row for
the period itself, with the same other keys, wins over it. Weekdays need daily dates or weekday names in the
demand, or the setting `first_weekday`.
"""
_MORE = {
    "demand": """\
| retailer | 1 | 2 |
|---|---|---|
| S1 | 40 | 55 |

is the same as

| retailer | period | quantity |
|---|---|---|
| S1 | 1 | 40 |
| S1 | 2 | 55 |

Estimates need the long form. The demand planned for is
`(1 - caution) * (low + quantity) / 2 + caution * (quantity + high) / 2`, rounded up with `whole_units`.

In the wide form, a `spread` holds for each period of its row. [Forecasts](forecasts.md) says more.""",
    "vehicles": """\
With estimates, the speed moves towards its low end with `caution` as demand moves towards its high end.
The cost per km is `(low + 2 * likely + high) / 4`.""",
    "distances": """\
A leg that is missing takes the opposite direction's value, and failing that the distance between the two
sites' coordinates: plain Euclidean km for `x` and `y`, and great-circle km times `road_factor` for `lat`
and `lon`. Direct trips need no distances unless a cost, an emission, a window or an objective uses them.""",
}


def table_reference() -> str:
    parts = [_INTRODUCTION]
    for table in TABLES.values():
        parts += [f"## {table.name}\n", f"{table.help} Also found as: {', '.join(table.other_names)}.\n"]
        if table.name == "settings":
            parts += [
                "The columns are **setting** and value.\n",
                _listing("Setting", SETTINGS.values(), table),
            ]
        elif table.name == "plant":
            own = [one for one in table.columns.values() if one.name not in TABLES["retailers"].columns]
            shared = "It has the columns of [retailers](#retailers) that describe a place and its hours, and:"
            parts += [f"{shared}\n", _listing("Column", own, table)]
        else:
            parts.append(_listing("Column", table.columns.values(), table))
        if table.name in _MORE:
            parts.append(_MORE[table.name] + "\n")
    return "\n".join(parts)


def _listing(what: str, columns: Iterable[Column], table: Table) -> str:
    lines = [f"| {what} | Values | If blank | Meaning |", "|---|---|---|---|"]
    for column in columns:
        name = f"**{column.name}**" if what == "Column" and column.name in table.keys else column.name
        lines.append(f"| {name} | {_values(column)} | {column.blank} | {column.help} |")
    return "\n".join(lines) + "\n"


def _values(column: Column) -> str:
    if column.kind in ("choice", "yes_no", "measures"):
        return ", ".join(f"`{choice}`" for choice in column.choices)
    if not column.numeric:
        return column.unit or {"id": "text", "period": "number or date"}.get(column.kind, column.kind)
    low, high = column.bounds
    unit = column.unit_in(unit="units", period="periods").replace("per units", "per unit")
    unit = unit.replace("per periods", "per period").replace("and periods", "and period")
    limit = f"above {low:g}" if column.positive else f"{low:g} to {high:g}" if high < math.inf else ""
    return (
        ", ".join(dict.fromkeys(filter(None, (unit, "whole" * (column.kind == "whole"), limit)))) or "number"
    )


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(table_reference(), encoding="utf-8")
