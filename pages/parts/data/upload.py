"""Take files, show what was understood of them, and only then let them into the working tables."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.data.column_names import map_sheet
from pages.parts.data.problems import MOST_SHOWN, problem_line
from pages.parts.shared.draft import current_tables, draft, fill_in_guesses, open_draft, update_draft
from pages.parts.shared.text import plain
from solver.files.sources import Sheet, gather, read_sheets
from solver.scenario.guesses import is_bare
from solver.scenario.review import Review, review_tables
from solver.schema.problems import InputError, Problem
from solver.tables.numerals import ASK_DECIMAL_MARK
from solver.tables.periods import ASK_DATE_ORDER

PREVIEW_ROWS = 4
QUESTIONS = {
    ASK_DATE_ORDER: (
        "date_order",
        {"day_first": "The day comes first", "month_first": "The month comes first"},
    ),
    ASK_DECIMAL_MARK: (
        "decimal_mark",
        {"point": "Decimal point: 1,200.50", "comma": "Decimal comma: 1.200,50"},
    ),
}
ENCODINGS = {
    "": "Detected",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}


@dataclass
class Incoming:
    """Files that are not yet part of the working tables."""

    files: dict[str, bytes] = field(default_factory=dict)
    encoding: str = ""
    sheets: list[Sheet] = field(default_factory=list)
    unreadable: list[Problem] = field(default_factory=list)
    asked: dict[str, str] = field(default_factory=dict)  # the doubt behind each question, by its remedy
    checked: tuple[Any, Review] | None = None  # the last review, and the choices that it was made under

    def read(self) -> None:
        self.sheets, self.unreadable = read_sheets(self.files, self.encoding)
        self.checked = None


def has_incoming() -> bool:
    return "incoming" in st.session_state


def file_drop(label: str) -> bool:
    """Add dropped files to the incoming ones, and empty the box for more. True if some just arrived."""
    key = f"drop.{st.session_state.get('drops', 0)}"

    def take() -> None:
        if dropped := st.session_state[key]:
            incoming = st.session_state.setdefault("incoming", Incoming())
            incoming.files |= {file.name: file.getvalue() for file in dropped}
            incoming.read()
            st.session_state["drops"] = st.session_state.get("drops", 0) + 1
            st.session_state["just_dropped"] = True

    st.file_uploader(label, accept_multiple_files=True, key=key, on_change=take)
    return st.session_state.pop("just_dropped", False)


def upload_preview() -> None:
    incoming: Incoming = st.session_state["incoming"]
    heading = st.container(horizontal=True, vertical_alignment="center")
    heading.subheader("Check what was read", anchor=False)
    left, right = st.columns([3, 2], gap="medium")
    cards, sheets = [], []
    for number, sheet in enumerate(incoming.sheets):
        cards.append(left.container(border=True, gap="xsmall"))
        with cards[-1]:
            sheets.append(map_sheet(sheet, f"sheet.{number}.{sheet.source}"))
    with left:
        file_drop("Add more files")
    found, remarks = gather(sheets)
    with right:
        adding = bool(found and current_tables()) and _adds_to_draft(found)
        review = _review(incoming, sheets, {**current_tables(), **found} if adding else found, adding)
        unanswered = _ask(incoming, review)
        guessing = is_bare(review.tables) and st.checkbox(
            "Fill in starting values for whatever is missing",
            value=True,
            help="A plant, costs, a shelf life and a fleet to suit your demand. They are marked as guesses.",
        )
        _report([*incoming.unreadable, *remarks, *(_still_open(review) if found else ())])
    for card, sheet in zip(cards, sheets, strict=True):
        shown = review.tables.get(sheet.table or "", sheet.frame).iloc[:PREVIEW_ROWS, :30]
        if not shown.empty:
            card.dataframe(shown, hide_index=True, row_height=26)
    clash = any(problem.severity == "error" for problem in remarks)
    heading.button("Cancel", on_click=st.session_state.pop, args=("incoming", None))
    heading.button(
        "Use these tables",
        type="primary",
        disabled=unanswered or clash or not review.tables,
        on_click=_accept,
        args=(review, guessing, adding),
    )


def _still_open(review: Review) -> list[Problem]:
    """The problems, without those that a question here or the plant's form will settle."""
    by_form = () if "plant" in review.tables else ("plant",)
    return [p for p in review.problems if p.remedy not in QUESTIONS and p.table not in by_form]


def _adds_to_draft(found: dict[str, pd.DataFrame]) -> bool:
    whole = (
        bool({"demand", "history"} & found.keys()) and "retailers" in found.keys() & current_tables().keys()
    )
    choices = (
        "Add them to the open scenario, in place of its tables of the same name",
        "Start a new scenario",
    )
    return st.radio("These tables", choices, int(whole), label_visibility="collapsed") == choices[0]


def _review(incoming: Incoming, sheets: list[Sheet], tables: dict[str, pd.DataFrame], adding: bool) -> Review:
    answers = {
        name: st.session_state[f"answer.{name}"]
        for name, _ in QUESTIONS.values()
        if st.session_state.get(f"answer.{name}")
    }
    choices = ([(sheet.table, list(sheet.frame.columns)) for sheet in sheets], answers, adding, id(draft()))
    if incoming.checked is None or incoming.checked[0] != choices:
        try:
            review = review_tables(tables, answers)
        except InputError as error:
            review = Review({}, error.problems, None)
        incoming.checked = (choices, review)
    return incoming.checked[1]


def _ask(incoming: Incoming, review: Review) -> bool:
    """Put the questions that the files leave open. Returns whether any is still unanswered."""
    doubts = [problem for problem in review.problems if problem.remedy in QUESTIONS]
    for problem in doubts:
        incoming.asked.setdefault(problem.remedy, f"{problem.place}: {problem.message}")
    for remedy, doubt in incoming.asked.items():
        name, answers = QUESTIONS[remedy]
        with st.container(border=True):
            st.radio(plain(doubt), list(answers), None, format_func=answers.__getitem__, key=f"answer.{name}")

    def read_again() -> None:
        incoming.encoding = st.session_state["answer.encoding"]
        incoming.read()

    said = [*incoming.unreadable, *(remark for sheet in incoming.sheets for remark in sheet.remarks)]
    if incoming.encoding or any("UTF-8" in str(problem) for problem in said):
        st.selectbox(
            "Text encoding",
            list(ENCODINGS),
            format_func=ENCODINGS.__getitem__,
            key="answer.encoding",
            on_change=read_again,
        )
    return bool(doubts)


def _report(problems: list[Problem]) -> None:
    if not problems:
        st.markdown(":green[:material/check_circle:] No problems found.")
    elif any(problem.severity == "error" and problem.row for problem in problems):
        st.caption("You can use the tables as they are, and mend their cells in the next step.")
    for problem in problems[:MOST_SHOWN]:
        st.markdown(problem_line(problem))
    if len(problems) > MOST_SHOWN:
        st.caption(f"And {len(problems) - MOST_SHOWN:,} more.")


def _accept(review: Review, guessing: bool, adding: bool) -> None:
    (update_draft if adding else open_draft)(review.tables)
    if guessing:
        fill_in_guesses()
    st.session_state.pop("incoming", None)
    st.session_state["section"] = "Overview"
