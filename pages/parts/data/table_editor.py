"""Edit any table in place."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.data.fields import explained, titled
from pages.parts.shared.draft import current_tables, draft, features_shown, update_draft
from pages.parts.shared.window import height_left
from solver.inputs.schema.columns import TABLES
from solver.inputs.tables.cells import ROW, as_text
from solver.inputs.tables.edit import table_or_default
from solver.scenario.length import with_next_period, without_last_period
from solver.scenario.review import row_numbers
from solver.scenario.scenario import Scenario

ROWS_PER_PAGE = 1000
MOST_EDITED_SALES = 200_000
NUMBER, PROBLEM = "__row", "__problem"


@dataclass
class OpenTable:
    """What an editor was opened on.

    Streamlit reports edits as a growing list against the data it was first given, and starts afresh when
    that data changes. So the data stays fixed for as long as the editor is the only source of changes.
    """

    key: str
    table: str
    frame: pd.DataFrame  # the whole table, indexed by row number
    start: int
    layout: tuple[Any, ...]
    seen: pd.DataFrame | None  # the working table as this editor last left it


def table_editor() -> None:
    tables, shown = current_tables(), features_shown()
    names = [name for name, table in TABLES.items() if name in tables or table.feature in ("", *shown)]
    if "history" in tables and "demand" not in tables:
        names.remove("demand")
    faulty = {problem.table for problem in draft().review.problems if problem.severity == "error"}
    menu, body = st.columns([1, 6])
    with menu:
        first = next((name for name in names if name in faulty), "retailers")
        if st.session_state.get("table") not in names:
            st.session_state["table"] = first
        name = st.radio(
            "Table",
            names,
            format_func=lambda name: f":red[{TABLES[name].label}]" if name in faulty else TABLES[name].label,
            key="table",
            label_visibility="collapsed",
        )
    with body:
        each = " A blank key means “each”, and the most specific row wins." if TABLES[name].each else ""
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(f"{TABLES[name].help}{each}")
            if name == "demand" and (scenario := draft().review.scenario):
                _horizon_buttons(scenario)
        if name in ("history", "factors") and len(tables.get(name, ())) > MOST_EDITED_SALES:
            st.caption(
                f"The last {ROWS_PER_PAGE:,} of {len(tables[name]):,} rows. To change any, upload them again."
            )
            st.dataframe(tables[name].tail(ROWS_PER_PAGE).astype(str), hide_index=True)
        else:
            _edit(name)


def _horizon_buttons(scenario: Scenario) -> None:
    """A data editor can add rows, but not the columns that periods are in the wide form."""
    st.button(
        "Add a period",
        icon=":material/add:",
        help="Its demand starts as a copy of the last period's.",
        on_click=lambda: update_draft(with_next_period(scenario)),
    )
    st.button(
        "Remove the last",
        icon=":material/remove:",
        disabled=scenario.n_periods == 1,
        on_click=lambda: update_draft(without_last_period(scenario)),
    )


def edited(frame: pd.DataFrame, start: int, edits: dict[str, Any]) -> pd.DataFrame:
    """A table with a data editor's edits made. The editor showed its rows from `start` on."""
    result = frame.copy()
    for position, cells in edits["edited_rows"].items():
        for column, value in cells.items():
            result.loc[frame.index[start + int(position)], column] = as_text(value)
    result = result.drop(frame.index[[start + position for position in edits["deleted_rows"]]])
    added = [{column: as_text(row.get(column)) for column in frame} for row in edits["added_rows"]]
    after = max(frame.index, default=1) + 1
    rows = pd.DataFrame(added, pd.RangeIndex(after, after + len(added), name=ROW), frame.columns, dtype=str)
    return pd.concat([result, rows])


def _edit(name: str) -> None:
    table = table_or_default(current_tables(), name)
    pages = -(-len(table) // ROWS_PER_PAGE)
    start = (st.pagination(pages, key=f"page.{name}.{pages}") - 1) * ROWS_PER_PAGE if pages > 1 else 0
    columns, notes = _columns(name, table), _problem_notes(name)
    opened = _open_table(
        name, table, start, (name, start, tuple(sorted(columns)), tuple(notes.items())), columns
    )
    page = opened.frame.iloc[start : start + ROWS_PER_PAGE]
    marks: dict[str, Any] = {NUMBER: page.index}
    if notes:
        marks[PROBLEM] = [notes.get(row, "") for row in page.index]
    shown = pd.concat([pd.DataFrame(marks), page.reset_index(drop=True)], axis=1)
    config = {column: _column_config(name, column, page[column]) for column in page.columns}
    config[NUMBER] = st.column_config.NumberColumn("Row", width=50, pinned=True, format="%d")
    config[PROBLEM] = st.column_config.TextColumn("Problem", width="medium", pinned=True)
    st.data_editor(
        shown.style.set_properties(subset=[PROBLEM], color="#d6453d")
        if notes and shown.size < 50_000
        else shown,
        key=opened.key,
        on_change=_keep_edits,
        args=(opened,),
        column_config=config,
        disabled=[NUMBER, PROBLEM],
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        height=min(35 * (len(page) + 2) + 3, height_left(290, least=400)),
    )


def _open_table(
    name: str, table: pd.DataFrame, start: int, layout: tuple[Any, ...], columns: list[str]
) -> OpenTable:
    last: OpenTable | None = st.session_state.get("open_table")
    now = current_tables().get(name)
    if last and last.key in st.session_state and last.layout == layout and last.seen is now:
        return last
    st.session_state["tables_opened"] = count = st.session_state.get("tables_opened", 0) + 1
    frame = table.set_axis(row_numbers(table)).astype(str).reindex(columns=columns, fill_value="").astype(str)
    st.session_state["open_table"] = opened = OpenTable(f"editor.{count}", name, frame, start, layout, now)
    return opened


def _keep_edits(opened: OpenTable) -> None:
    edits = st.session_state[opened.key]
    mended = {
        position: {
            header: draft().how.mended(opened.table, row, header, as_text(typed))
            for header, typed in cells.items()
        }
        for position, cells in edits["edited_rows"].items()
        for row in [{str(h): text for h, text in opened.frame.iloc[opened.start + int(position)].items()}]
    }
    frame = edited(opened.frame, opened.start, {**edits, "edited_rows": mended})
    before = current_tables().get(opened.table, ())
    kept = [column for column in frame if column in before or (frame[column] != "").any()]
    update_draft({**current_tables(), opened.table: frame[kept]})
    opened.seen = current_tables().get(opened.table)


def _columns(name: str, table: pd.DataFrame) -> list[str]:
    """The table's own columns, and the schema's that the features in use call for."""
    shown = features_shown()
    offered = [column.name for column in TABLES[name].columns.values() if column.feature in ("", *shown)]
    if len(table) and name in ("demand", "distances") and not {"period", "to"} & set(table):
        offered = [column for column in offered if column in ("retailer", "product", "from")]
    sites = [column for site in ("plant", "retailers") for column in current_tables().get(site, ())]
    if "lat" in sites or "x" in sites:
        offered = [
            column for column in offered if column not in (("x", "y") if "lat" in sites else ("lat", "lon"))
        ]
    keys = [column for column in TABLES[name].keys if column in offered or column in table]
    return list(dict.fromkeys([*keys, *table.columns, *offered]))


def _problem_notes(name: str) -> dict[int, str]:
    notes: dict[int, str] = {}
    for problem in draft().review.problems:
        if problem.table == name and problem.row:
            note = f"{problem.column}: {problem.message}" if problem.column else problem.message
            for row in (problem.row, *problem.more_rows):
                notes[row] = f"{notes.get(row, '')} {note}".strip()
    return notes


def _column_config(table: str, name: str, values: pd.Series) -> Any:
    column = TABLES[table].columns.get(name)
    if column is None:
        return st.column_config.TextColumn(name, alignment="right")
    text = f"`{name}`: {explained(column)}"
    if column.kind in ("choice", "yes_no") and set(values) <= {"", *column.choices}:
        return st.column_config.SelectboxColumn(titled(column), help=text, options=column.choices)
    return st.column_config.TextColumn(
        titled(column), help=text, alignment="right" if column.numeric else None
    )
