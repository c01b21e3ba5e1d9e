"""Give a table's columns the schema's names, as the settings say or as their headers suggest."""

from collections.abc import Collection, Mapping

import pandas as pd

from solver.inputs.reading.columns.date_parts import join_dates
from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.columns.mapping import map_columns
from solver.inputs.reading.columns.profiles import sampled_rows
from solver.inputs.schema.extras import EXTRAS, READABLE, SALES_TABLES
from solver.inputs.tables.cells import Cells, quoted
from solver.inputs.tables.names import did_you_mean, match_columns, squash
from solver.inputs.tables.settings import NO_HEADER, UNUSED, column_setting, header_setting


def name_columns(cells: Cells, settings: Mapping[str, str], known: KnownIds | None = None) -> None:
    if cells.name in SALES_TABLES:
        join_dates(cells)
    chosen = _chosen(cells, settings)
    absent = {
        name for name in READABLE[cells.name] if settings.get(header_setting(cells.name, name)) == NO_HEADER
    }
    absent -= set(chosen.values())
    cells.uses = dict.fromkeys(cells.text, "")
    # A column that has the very name which another is given makes way for it.
    for header in list(cells.text):
        if chosen.get(header) == UNUSED or (header in {*chosen.values(), *absent} and header not in chosen):
            del cells.text[header]
    cells.rename(chosen)
    if cells.name in SALES_TABLES:
        mapping = map_columns(cells, known or KnownIds(), absent)
        cells.rename({header: role for role, header in mapping.items() if header})
        absent |= {role for role, header in mapping.items() if not header}
    matched = match_columns(cells.name, list(cells.text))
    cells.rename({header: name for header, name in matched.items() if name not in absent})
    cells.uses |= {cells.header(name): name for name in cells.text if name in READABLE[cells.name]}


def named_sample(table: str, frame: pd.DataFrame) -> Cells:
    """Some of its rows, with the columns named as they would be without the other tables."""
    cells = Cells.of(table, frame.iloc[sampled_rows(len(frame)), :100])
    name_columns(cells, {})
    return cells


def columns_found(table: str, frame: pd.DataFrame) -> dict[str, str]:
    """The column that each header would be taken for."""
    return {header: column for header, column in named_sample(table, frame).uses.items() if column}


def _chosen(cells: Cells, settings: Mapping[str, str]) -> dict[str, str]:
    prefix, chosen = column_setting(cells.name, ""), {}
    uses = {name.removeprefix(prefix): use for name, use in settings.items() if name.startswith(prefix)}
    for column in READABLE[cells.name].keys() - uses.values():
        if (wanted := settings.get(header_setting(cells.name, column), NO_HEADER)) != NO_HEADER:
            uses.setdefault(wanted, column)
    for wanted, column in uses.items() if len(cells) else ():
        alike = (header for header in cells.text if squash(header) == squash(wanted))
        if header := wanted if wanted in cells.text else next(alike, ""):
            chosen[header] = column
        else:
            message = f"There is no column {quoted(wanted)} to use as {column}."
            remedy = did_you_mean(wanted, cells.text, "Correct or delete the setting.")
            cells.remark(message, remedy, severity="warning")
    return chosen


def restore_extras(cells: Cells, but: Collection[str]) -> None:
    """An extra column that no step could use is the user's own again."""
    unused = {
        name: cells.header(name) for name in cells.text if name in EXTRAS[cells.name] and name not in but
    }
    cells.rename(unused)
    cells.uses |= dict.fromkeys(unused.values(), "")
