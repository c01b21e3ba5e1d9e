"""Take files, show what was understood of them, and only then let them into the working tables."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd
import streamlit as st

from pages.parts.data.preview.choices import ReadingControls, encoding_choice
from pages.parts.data.preview.earlier import change_of_unit, list_changes, recalled_choices
from pages.parts.data.preview.sheet_card import column_choices, sheet_heading, sheet_totals, unit_choices
from pages.parts.data.preview.waiting import drop_upload, keep_upload, new_upload, remember, waiting_upload
from pages.parts.data.problems import MOST_SHOWN
from pages.parts.shared.draft import (
    DUE,
    current_tables,
    draft,
    fill_in_guesses,
    open_draft,
    set_work_aside,
    update_draft,
)
from solver.inputs.files.gathering import Sheet, refused_tables
from solver.inputs.reading.completeness import UNKNOWN_COLUMN
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import Problem
from solver.plans.wording import listing
from solver.scenario.guesses import is_bare
from solver.scenario.review import Review
from solver.scenario.uploads.merging import LISTS
from solver.scenario.uploads.upload import Upload, UploadPreview, source_of

PREVIEW_ROWS = 4


def file_drop(label: str) -> bool:
    """Add dropped files to the incoming ones, and empty the box for more. True if some just arrived."""
    key = f"drop.{st.session_state.get('drops', 0)}"

    def take() -> None:
        if dropped := st.session_state[key]:
            incoming = waiting_upload() or new_upload()
            incoming.add({file.name: file.getvalue() for file in dropped})
            keep_upload(incoming)
            st.session_state["drops"] = st.session_state.get("drops", 0) + 1
            st.session_state["just_dropped"] = True

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)
    return st.session_state.pop("just_dropped", False)


def upload_preview(incoming: Upload) -> None:
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.subheader("Check what was read", anchor=False)
    left, right = st.columns([3, 2], gap="medium")
    found, remarks = incoming.gather()
    controls = ReadingControls(incoming)
    with right:
        adding = bool(found and current_tables()) and _adds_to_draft(found)
        outcome = incoming.outcome(*((current_tables(), draft().how) if adding else ()))
        review = outcome.review
        about_tables = _about_upload(review, found, refused_tables(incoming.unreadable)) if found else ()
        said = [*incoming.unreadable, *remarks, *about_tables]
        notes = [
            problem for problem in said if problem.severity == "note" and source_of(problem.table, found)
        ]
        recalled_choices(incoming, review)
        controls.questions(remarks)
        encoding_choice(incoming)
        list_changes(incoming, outcome.merges)
        if adding:
            change_of_unit(current_tables(), review.tables)
        guessing = _wants_guesses(review, adding)
        questions = [problem for problem in said if problem.choice and problem.severity == "error"]
        others = [problem for problem in said if problem not in notes and problem not in questions]
        _report(others, controls, bool(questions))
        controls.settled(said)
    shown: set[str | None] = {None}
    for number, sheet in enumerate(incoming.sheets):
        with left.container(border=True, gap="xsmall"):
            every = sheet_heading(incoming, sheet, f"sheet.{number}.{sheet.source}", sheet.table not in shown)
            sheet_totals(incoming.contents(sheet))
            if sheet.table not in shown:
                _how_it_was_read(sheet, review, notes, controls, every)
            if sheet.table is None or sheet.table not in shown:
                rows = review.tables.get(sheet.table or "", sheet.frame).iloc[:PREVIEW_ROWS, :30]
                if not rows.empty:
                    st.dataframe(rows.astype(str), hide_index=True, row_height=26)
        shown.add(sheet.table)
    with left:
        file_drop("Add more files")
    clash = any(problem.severity == "error" for problem in remarks)
    heading.button("Cancel", on_click=drop_upload)
    heading.button(
        "Use these tables",
        type="primary",
        disabled=bool(questions) or clash or not (found and review.tables),
        on_click=_accept,
        args=(incoming, outcome, guessing, adding),
    )
    keep_upload(incoming)


def _wants_guesses(review: Review, adding: bool) -> bool:
    had = adding and (bool(draft().guesses) or DUE in st.session_state)
    return (had or is_bare(review.tables)) and st.checkbox(
        "Fill in starting values for whatever is missing",
        value=True,
        help="A plant, costs, a shelf life and a fleet to suit your demand. They are marked as guesses.",
    )


def _how_it_was_read(
    sheet: Sheet, review: Review, notes: Sequence[Problem], controls: ReadingControls, every: bool
) -> None:
    table = sheet.table or ""
    uses = review.uses.get(table, {})
    own = [problem for problem in review.problems if problem.table == table]
    unknown = {str(problem.column) for problem in own if problem.message.endswith(UNKNOWN_COLUMN)}
    lacking = any(
        p.severity == "error" and p.column in TABLES[table].columns and not p.row and not p.choice
        for p in own
    )
    if lacking or table == "distances":
        unknown |= {header for header in uses if not uses[header]}
    column_choices(controls.incoming, table, uses, unknown, every)
    controls.notes([note for note in notes if source_of(note.table, controls.incoming.gather()[0]) == table])
    if every:
        unit_choices(controls.incoming, table, uses, controls.drawn)


def _about_upload(review: Review, found: dict[str, pd.DataFrame], refused: set[str]) -> list[Problem]:
    """The problems, without those that the plant's form will settle. Only new tables can be read anew."""
    earlier = current_tables().keys() - found.keys() - {"plant", "hours"}  # how they were read was said then
    by_form = {"plant", *refused} - review.tables.keys()
    return [
        p if source_of(p.table, found) else replace(p, choice=None)
        for p in review.problems
        if p.table not in by_form and not (p.severity == "note" and p.table in earlier)
    ]


def _adds_to_draft(found: dict[str, pd.DataFrame]) -> bool:
    whole = (
        bool({"demand", "history"} & found.keys()) and "retailers" in found.keys() & current_tables().keys()
    )
    choices = ("Add them to the open scenario", "Start a new scenario")
    adding = st.radio("These tables", choices, int(whole), label_visibility="collapsed") == choices[0]
    replaced = [TABLES[name].label for name in found if name in current_tables() and name not in LISTS]
    if adding and replaced:
        st.caption(f"They take the place of its {listing(replaced)}.")
    return adding


def _report(problems: list[Problem], controls: ReadingControls, asking: bool) -> None:
    if not problems and not asking:
        st.markdown(":green[:material/check_circle:] No problems found.")
    elif any(problem.severity == "error" and problem.row for problem in problems):
        st.caption("You can use the tables as they are, and mend their cells in the next step.")
    for problem in problems[:MOST_SHOWN]:
        controls.line(problem)
    if len(problems) > MOST_SHOWN:
        st.caption(f"And {len(problems) - MOST_SHOWN:,} more.")


def _accept(incoming: Upload, outcome: UploadPreview, guessing: bool, adding: bool) -> None:
    if waiting_upload() is not incoming:  # a second click
        return
    remember(incoming, outcome.review)
    drop_upload()
    # A table that came anew is the planner's own, blanks and all.
    again = [key for key in draft().guesses if adding and key[0] not in incoming.gather()[0]]
    st.session_state.pop(DUE, None)
    if not adding:
        set_work_aside()
        open_draft({})
    update_draft(outcome.review.tables, outcome.how, new_step=adding)
    if guessing:
        fill_in_guesses(again)
    st.session_state["section"] = "Overview"
