"""A card for a sheet, on which the planner can say which table it holds, and what its columns are."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from pages.parts.shared.text import amount, number, plain
from pages.parts.shared.widgets import bound_drop_down
from solver.inputs.files.gathering import Sheet
from solver.inputs.reading.conversion.unit_choices import usual_units
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.extras import READABLE
from solver.inputs.tables.cells import UNNAMED
from solver.inputs.tables.names import nearest, squash
from solver.inputs.tables.settings import UNUSED, column_setting, unit_setting
from solver.plans.wording import counted
from solver.scenario.uploads.contents import Contents
from solver.scenario.uploads.upload import Upload

MOST_COLUMNS = 30


def sheet_heading(incoming: Upload, sheet: Sheet, key: str, with_columns: bool) -> bool:
    """Returns whether all columns are to be offered."""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(sheet.source)}**, {counted(len(sheet.frame), 'row')}", width="stretch")
        every = with_columns and st.toggle(
            "All columns", key=f"{key}.all", help="Change how the matched columns are used, and their units."
        )
        words = {name: table.label for name, table in TABLES.items()} | {UNUSED: "Not used"}
        label, take = plain(f"Table in {sheet.source}"), partial(incoming.take_as, sheet.source)
        bound_drop_down(label, words, f"{key}.table", sheet.table or UNUSED, take, width=170)
    return every


def sheet_totals(contents: Contents | None) -> None:
    if contents is None:
        return
    days = contents.days
    span = counted(len(days), "period")
    if days and days[0].count("-") == 2 and len(days[0]) == len(days[-1]) == 10:
        span = f"{counted(len(days), 'day')}, {' to '.join(dict.fromkeys((days[0], days[-1])))}"
    total = (
        amount(contents.total, contents.unit)
        if contents.unit
        else f"{number(contents.total)} in several units"
    )
    parts = [
        f"**{plain(total)}** in all",
        counted(len(contents.shops), "site" if contents.table == "stock" else "retailer"),
        counted(len(contents.products), "product") * bool(contents.products),
        plain(span) * bool(days),
    ]
    st.markdown(" · ".join(filter(None, parts)))


def column_choices(
    incoming: Upload, table: str, uses: Mapping[str, str], unknown: set[str], every: bool
) -> None:
    """`uses` has the column for which each header was taken. `unknown` are those that were warned of."""
    columns = READABLE[table]
    words = {UNUSED: "Not used"} | {name: column.label for name, column in columns.items()}
    mapped = {header for header in uses if column_setting(table, header) in incoming.answers}
    offered = [header for header in uses if every or header in unknown | mapped]
    with st.container(horizontal=True) if offered else st.empty():
        for header in offered[:MOST_COLUMNS]:
            setting = column_setting(table, header)
            near = None if uses[header] else nearest(header, columns.keys() - uses.values())
            bound_drop_down(
                f"Use “{plain(header)}” as",
                words,
                setting,
                uses[header] or UNUSED,
                partial(_map, incoming, table, setting),
                labelled=True,
                help=f"Perhaps {columns[near].label}?" if near else None,
                width=180,
            )
    if renamed := [
        f"{plain(header)} → {columns[name].label}"
        for header, name in uses.items()
        if name in columns
        and not header.startswith(UNNAMED)
        and header not in offered
        and squash(header) not in (squash(name), squash(columns[name].label))
    ]:
        st.caption(f"Matched: {', '.join(renamed)}")


def _map(incoming: Upload, table: str, setting: str, name: str) -> None:
    """A column has one header, so another that was given it before is let go."""
    for other, answer in list(incoming.answers.items()):
        if other.startswith(column_setting(table, "")) and answer.value == name != UNUSED:
            incoming.answer(other, table, UNUSED)
    incoming.answer(setting, table, name)


def unit_choices(incoming: Upload, table: str, uses: Mapping[str, str], drawn: set[str]) -> None:
    """For the columns that were taken to be in the schema's units."""
    wide = {"demand": ["quantity"], "distances": ["km"] * ("to" not in uses.values())}.get(table, [])
    with st.container(horizontal=True):
        for name in dict.fromkeys([*filter(None, uses.values()), *wide]):
            column, setting = READABLE[table][name], unit_setting(table, name)
            units = usual_units(column) if column.numeric else []
            if units and setting not in drawn:
                words = {"": "As read"} | {unit: unit.capitalize() for unit in units}
                chosen = incoming.answers[setting].value if setting in incoming.answers else ""
                chosen, take = chosen if chosen in words else "", partial(incoming.answer, setting, table)
                bound_drop_down(
                    f"{column.label} is in", words, setting, chosen, take, labelled=True, width=180
                )
