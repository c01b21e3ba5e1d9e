"""Let the planner say which table a sheet holds, and what its columns are."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.parts.shared.text import plain
from solver.files.sources import Sheet
from solver.plan.wording import counted
from solver.reading.tidy import spread_headers
from solver.schema.columns import TABLES
from solver.tables.cells import Cells
from solver.tables.names import match_columns, nearest, squash
from solver.tables.sums import is_total

UNUSED = "unused"


def map_sheet(sheet: Sheet, key: str) -> Sheet:
    """The sheet under the table and the column names that the planner settles on."""
    options = [*TABLES, UNUSED]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            f"**{plain(sheet.source)}**, {counted(len(sheet.frame), 'row')}",
            width="stretch",
        )
        every = st.toggle(
            "All columns", key=f"{key}.all", help="Change how the matched columns are used, too."
        )
        table = st.selectbox(
            plain(f"Table in {sheet.source}"),
            options,
            options.index(sheet.table or UNUSED),
            format_func=lambda name: TABLES[name].label if name in TABLES else "Not used",
            key=f"{key}.{sheet.table}",
            label_visibility="collapsed",
            width=170,
        )
    if table == UNUSED:
        return replace(sheet, table=None)
    return replace(sheet, table=table, frame=_map_columns(sheet.frame, table, f"{key}.{table}", every))


def _map_columns(frame: pd.DataFrame, table: str, key: str, every: bool) -> pd.DataFrame:
    columns, headers = TABLES[table].columns, list(frame.columns)
    matched = match_columns(table, headers)
    spread = set(spread_headers(Cells.of(table, frame.head(0).rename(columns=matched))))
    if (
        table == "distances"
        and len(headers) <= len(columns)
        and not spread & set(frame.iloc[:50, :1].to_numpy().ravel())
    ):
        spread = set()  # more likely a long table whose headers are not known than a matrix
    offered = [
        h for h in headers if h not in spread and (every or not (h in matched or (spread and is_total(h))))
    ]
    chosen = {}
    with st.container(horizontal=True):
        for header in offered[:30]:
            options = [UNUSED, *columns]
            near = nearest(header, columns.keys() - matched.values())
            chosen[header] = st.selectbox(
                f"Use “{plain(header)}” as",
                options,
                options.index(matched.get(header, UNUSED)),
                format_func=lambda name: columns[name].label if name in columns else "Not used",
                key=f"{key}.{header}",
                help=f"Perhaps {columns[near].label}?" if near and header not in matched else None,
                width=180,
            )
    if renamed := [
        f"{plain(old)} → {columns[new].label}"
        for old, new in matched.items()
        if squash(old) not in (squash(new), squash(columns[new].label)) and old not in chosen
    ]:
        st.caption(f"Matched: {', '.join(renamed)}")
    names = {old: new for old, new in chosen.items() if new != UNUSED}
    displaced = [
        old
        for old, new in matched.items()
        if chosen.get(old) == UNUSED or (old not in chosen and new in names.values())
    ]
    return frame.drop(columns=displaced, errors="ignore").rename(columns=names)
