"""Give a table's columns the schema's names, as the settings say or as their headers suggest."""

from collections.abc import Collection, Mapping

import pandas as pd

from solver.inputs.reading.orders.roles import preferred_columns
from solver.inputs.schema.extras import EXTRAS, READABLE, SALES_TABLES
from solver.inputs.tables.cells import Cells, quoted
from solver.inputs.tables.names import did_you_mean, match_columns, squash
from solver.inputs.tables.settings import UNUSED, column_setting


def name_columns(cells: Cells, settings: Mapping[str, str]) -> None:
    chosen = _chosen(cells, settings)
    cells.uses = dict.fromkeys(cells.text, "")
    # A column that has the very name which another is given makes way for it.
    for header in [
        h for h in cells.text if chosen.get(h) == UNUSED or (h in chosen.values() and h not in chosen)
    ]:
        del cells.text[header]
    cells.rename(chosen)
    if cells.name in SALES_TABLES:
        cells.rename(preferred_columns(cells, fixed=set(chosen.values())))
    cells.rename(match_columns(cells.name, list(cells.text)))
    cells.uses |= {cells.header(name): name for name in cells.text if name in READABLE[cells.name]}


def columns_found(table: str, frame: pd.DataFrame) -> dict[str, str]:
    """The column that each header would be taken for, judged by the first rows."""
    cells = Cells.of(table, frame.iloc[:60, :100])
    name_columns(cells, {})
    return {header: column for header, column in cells.uses.items() if column}


def _chosen(cells: Cells, settings: Mapping[str, str]) -> dict[str, str]:
    prefix, chosen = column_setting(cells.name, ""), {}
    for setting in [name for name in settings if name.startswith(prefix) and len(cells)]:
        wanted, column = setting.removeprefix(prefix), settings[setting]
        header = (
            wanted
            if wanted in cells.text
            else next((h for h in cells.text if squash(h) == squash(wanted)), "")
        )
        if not header:
            remedy = did_you_mean(wanted, cells.text, "Correct or delete the setting.")
            cells.remark(
                f"There is no column {quoted(wanted)} to use as {column}.", remedy, severity="warning"
            )
        else:
            chosen[header] = column
    return chosen


def restore_extras(cells: Cells, but: Collection[str]) -> None:
    """An extra column that no step could use is the user's own again."""
    unused = {
        name: cells.header(name) for name in cells.text if name in EXTRAS[cells.name] and name not in but
    }
    cells.rename(unused)
    cells.uses |= dict.fromkeys(unused.values(), "")
