"""What stands between the working tables and a plan, each with the means to mend it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.shared.draft import change_draft, current_tables, draft, update_draft
from pages.parts.shared.text import plain
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.tables.edit import Change, set_column
from solver.scenario.review import row_numbers

MOST_SHOWN = 40
ICONS = {
    "error": ":red[:material/error:]",
    "warning": ":orange[:material/warning:]",
    "note": ":blue[:material/info:]",
}


def problem_line(problem: Problem) -> str:
    place = f"**{plain(problem.place)}**: " if problem.place else ""
    return f"{ICONS[problem.severity]} {place}{plain(problem.message)} {plain(problem.remedy)}"


def problems_panel() -> None:
    problems = draft().review.problems
    errors = sum(problem.severity == "error" for problem in problems)
    if errors:
        with st.container(border=True, height=250 if len(problems) > 4 else "content", gap="xsmall"):
            st.markdown(f"**To mend before solving ({errors:,})**")
            _list(problems)
    elif problems:
        warned = any(problem.severity == "warning" and problem.row for problem in problems)
        with st.expander(f"Worth checking ({len(problems):,})", expanded=warned and len(problems) < 4):
            _list(problems)


def obstacles_panel() -> None:
    if not (obstacles := draft().obstacles):
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"{ICONS['error']} **No plan is possible as it stands**")
        for number, obstacle in enumerate(obstacles):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(plain(obstacle.message), width="stretch")
                st.button("Apply", key=f"apply.{number}", on_click=change_draft, args=(obstacle.changes,))


def _list(problems: Sequence[Problem]) -> None:
    for number, problem in enumerate(problems[:MOST_SHOWN]):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(problem_line(problem), width="stretch")
            _controls(problem, number)
    if len(problems) > MOST_SHOWN:
        st.caption(f"{len(problems) - MOST_SHOWN:,} more will appear as these are mended.")


def _controls(problem: Problem, number: int) -> None:
    """The cell itself, to type over; or for a column that is not known, the columns it might be."""
    table, column = problem.table or "", problem.column
    frame = current_tables().get(table)
    if frame is None:
        return
    key = f"mend.{number}.{problem.place}"
    if problem.choice and not problem.row:
        _reading_choice(problem.choice, key)
    elif problem.row in row_numbers(frame):
        position = int((row_numbers(frame) == problem.row).argmax())
        if column:
            text = frame[column].iloc[position] if column in frame else ""
            typed = f"{key}.{text}"
            st.text_input(
                plain(problem.place),
                text,
                key=typed,
                on_change=lambda: update_draft(
                    set_column(current_tables(), table, column, st.session_state[typed], position)
                ),
                label_visibility="collapsed",
                width=150,
            )
        rest = frame.set_axis(row_numbers(frame))
        st.button(
            "Delete row",
            key=f"{key}.delete",
            type="tertiary",
            on_click=lambda: update_draft({**current_tables(), table: rest.drop(problem.row)}),
        )
    elif column in frame and column not in TABLES[table].columns:
        _column_choice(table, str(column), key)


def _reading_choice(choice: Choice, key: str) -> None:
    def choose() -> None:
        if st.session_state[key] is not None:
            change_draft([Change.of_setting(choice.setting, st.session_state[key])])

    key, words = f"{key}.{choice.setting}", dict(choice.answers)
    looks: dict[str, Any] = {"key": key, "on_change": choose, "label_visibility": "collapsed", "width": 220}
    if words:
        st.selectbox(choice.setting, list(words), None, words.__getitem__, placeholder="Read it as…", **looks)
    else:
        st.number_input(choice.setting, 0.001, value=None, format="%g", **looks)


def _column_choice(table: str, column: str, key: str) -> None:
    frame = current_tables()[table]
    labels = {name: known.label for name, known in TABLES[table].columns.items() if name not in frame}

    def choose() -> None:
        name = st.session_state[key]
        changed = frame.rename(columns={column: name}) if name in labels else frame.drop(columns=column)
        update_draft({**current_tables(), table: changed})

    st.selectbox(
        plain(f"Use {column} as"),
        [*labels, "delete"],
        index=None,
        format_func=lambda name: labels.get(name, "Delete the column"),
        placeholder="Use it as…",
        key=key,
        on_change=choose,
        label_visibility="collapsed",
        width=220,
    )
