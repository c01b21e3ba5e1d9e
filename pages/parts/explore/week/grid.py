"""A table with a column for each weekday, and a coloured cell wherever something happens."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import NamedTuple

import streamlit as st

from pages.parts.shared.maps.layers import is_dark
from pages.parts.shared.window import height_left
from solver.inputs.tables.weekdays import SHORT

FEW_ROWS = 15
STYLE = """<style>
.week-grid { overflow: auto; }
.week-grid table { width: 100%; min-width: 46rem; table-layout: fixed; border-collapse: separate;
  border-spacing: 0; font-size: .85rem; line-height: 1.25; font-variant-numeric: tabular-nums; }
.week-grid th, .week-grid td { padding: 1px 2px; text-align: left; }
.week-grid th { font-weight: 400; background: var(--paper); position: sticky; left: 0; }
.week-grid thead th { font-weight: 600; top: 0; z-index: 1; }
.week-grid thead th:first-child { width: 22%; z-index: 2; }
.week-grid th, .week-grid td div { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.week-grid td div { padding: 3px 4px; border-left: 4px solid var(--shade); border-radius: 4px;
  background: color-mix(in srgb, var(--shade) 20%, transparent); }
.week-grid small { display: block; opacity: .75; }
</style>"""


class Cell(NamedTuple):
    text: str
    below: str
    tip: str
    shade: str


def search_box(label: str, key: str, rows: int) -> str | None:
    """What is looked for, without its case. None where the rows are too few to need a search."""
    if rows <= FEW_ROWS and not st.session_state.get(key):
        return None
    wanted = st.text_input(
        label,
        placeholder=label,
        key=key,
        label_visibility="collapsed",
        icon=":material/search:",
        width=300,
        persist_state="session",
    )
    return wanted.strip().casefold()


def week_grid(corner: str, rows: Sequence[tuple[str, Mapping[int, Cell]]], taken: int) -> None:
    """Each row is a name and its cells by weekday. `taken` is the window's height that other things need."""
    head = "".join(f'<th scope="col">{title}</th>' for title in (escape(corner), *SHORT))
    body = "".join(
        f'<tr><th scope="row" title="{escape(name)}">{escape(name)}</th>'
        f"{''.join(_cell(cells.get(day)) for day in range(len(SHORT)))}</tr>"
        for name, cells in rows
    )
    paper = st.get_option(f"theme.{'dark' if is_dark() else 'light'}.backgroundColor") or "Canvas"
    st.html(
        f'{STYLE}<div class="week-grid" tabindex="0" '
        f'style="--paper: {paper}; max-height: {height_left(taken, least=300)}px">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
    )


def _cell(cell: Cell | None) -> str:
    if cell is None:
        return "<td></td>"
    text, below, tip, shade = map(escape, cell)
    below = f"<small>{below}</small>" if below else ""
    return f'<td><div title="{tip}" style="--shade: {shade}">{text}{below}</div></td>'
