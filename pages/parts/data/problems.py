"""What stands between the working tables and a plan, each with the means to mend it."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.data.positions import is_asked_for
from pages.parts.shared.draft import change_draft, current_tables, draft, update_draft
from pages.parts.shared.text import amount, plain
from pages.parts.shared.widgets import drop_down
from pages.parts.shared.window import text_with_controls
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.tables.edit import Change, set_column
from solver.plans.own_stock import out_of_reach
from solver.scenario.delivery_days import without_demand
from solver.scenario.guesses import with_listed
from solver.scenario.review import row_numbers
from solver.scenario.scenario import Scenario

MOST_SHOWN = 40
HOMES = {"retailer": "retailers", "site": "retailers", "product": "products"}
ICONS = {
    "error": ":red[:material/error:]",
    "warning": ":orange[:material/warning:]",
    "note": ":blue[:material/info:]",
}


def problem_line(problem: Problem) -> str:
    place = f"**{plain(problem.place)}**: " if problem.place else ""
    return f"{ICONS[problem.severity]} {place}{plain(problem.message)} {plain(problem.remedy)}"


def problems_panel() -> None:
    problems = [problem for problem in draft().review.problems if not is_asked_for(problem)]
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
    scenario = draft().review.scenario
    if not (obstacles := draft().obstacles):
        return
    with st.container(border=True, gap="xsmall"):
        st.markdown(f"{ICONS['error']} **No plan is possible as it stands**")
        for number, obstacle in enumerate(obstacles):
            with text_with_controls():
                st.markdown(plain(obstacle.message), width="stretch")
                st.button("Apply", key=f"apply.{number}", on_click=change_draft, args=(obstacle.changes,))
        if scenario and any(c.column == "delivery_days" for obstacle in obstacles for c in obstacle.changes):
            _other_way_out(scenario)


def _other_way_out(scenario: Scenario) -> None:
    lost = out_of_reach(scenario)
    if "demand" in scenario.tables and lost.any():
        with text_with_controls():
            what = amount(float(lost.sum()), scenario.settings.unit)
            st.markdown(
                f"Or keep the days, and do without the {plain(what)} that cannot be sold fresh.",
                width="stretch",
            )
            st.button("Drop that demand", on_click=lambda: update_draft(without_demand(scenario, lost)))


def _list(problems: Sequence[Problem]) -> None:
    for number, problem in enumerate(problems[:MOST_SHOWN]):
        with text_with_controls():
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
            _cell_field(problem, position, key)
        _add_button(problem, frame.iloc[position].get(column, ""), key)
        rest, rows = frame.set_axis(row_numbers(frame)), [problem.row, *problem.more_rows]
        st.button(
            f"Delete {len(rows):,} rows" if problem.more_rows else "Delete row",
            key=f"{key}.delete",
            type="tertiary",
            on_click=lambda: update_draft({**current_tables(), table: rest.drop(rows, errors="ignore")}),
        )
    elif column in frame and column not in TABLES[table].columns:
        _column_choice(table, str(column), key)


def _cell_field(problem: Problem, position: int, key: str) -> None:
    """A misspelt id is mended wherever it stands. Other faults differ from row to row."""
    table, header = problem.table or "", problem.column or ""
    frame = current_tables()[table]
    row = {str(name): text for name, text in frame.iloc[position].items()}
    text, column = row.get(header, ""), TABLES[table].columns.get(header)
    key, unit = f"{key}.{text}", draft().how.unit(table, row, header)

    def mend() -> None:
        typed = draft().how.mended(table, row, header, st.session_state[key])
        if text and column and column.refers_to:
            changed = frame.astype(str).replace({header: {text: typed}})
            update_draft({**current_tables(), table: changed})
        else:
            update_draft(set_column(current_tables(), table, header, typed, position))

    st.text_input(
        plain(problem.place), text, key=key, on_change=mend, label_visibility="collapsed", width=150
    )
    if unit and not text.endswith(f" {unit}"):
        st.caption(plain(unit), width="content")


def _add_button(problem: Problem, name: str, key: str) -> None:
    column = TABLES[problem.table or ""].columns.get(problem.column or "")
    home = (
        HOMES.get(column.refers_to) if column and name and problem.message.startswith("There is no") else None
    )
    if home and home in current_tables():
        st.button(
            "Add it",
            key=f"{key}.add",
            help=f"To the {TABLES[home].label} table.",
            on_click=lambda: update_draft(with_listed(current_tables(), home, name)),
        )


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

    uses = labels | {"delete": "Delete the column"}
    drop_down(
        plain(f"Use {column} as"), uses, 220, index=None, placeholder="Use it as…", key=key, on_change=choose
    )
