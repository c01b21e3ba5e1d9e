"""Take files, show what was understood of them, and only then let them into the working tables."""

from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.draft import current_tables, draft, fill_in_guesses, open_draft, update_draft
from pages.parts.mending import MOST_SHOWN, problem_line
from pages.parts.text import amount, plain
from solver.scenario.cells import Cells
from solver.scenario.files import Sheet, gather, read_sheets
from solver.scenario.guesses import is_bare
from solver.scenario.names import match_columns, nearest
from solver.scenario.numerals import ASK_DECIMAL_MARK
from solver.scenario.periods import ASK_DATE_ORDER
from solver.scenario.problems import InputError, Problem
from solver.scenario.review import Review, review_tables
from solver.scenario.schema import TABLES
from solver.scenario.sums import is_total
from solver.scenario.tidy import spread_headers

UNUSED = "unused"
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
    with left:
        cards = [st.container(border=True, gap="xsmall") for _ in incoming.sheets]
        sheets = []
        for number, card in enumerate(cards):
            with card:
                sheets.append(
                    _choose(incoming.sheets[number], f"sheet.{number}.{incoming.sheets[number].source}")
                )
        file_drop("Add more files")
    found, remarks = gather(sheets)
    with right:
        adding = bool(found and current_tables()) and _adds_to_draft(found)
        review = _review(incoming, sheets, {**current_tables(), **found} if adding else found, adding)
        unanswered = _ask(incoming, review)
        guessing = is_bare(review.tables) and st.checkbox(
            "Fill in starting values for whatever is missing",
            value=True,
            help="Costs, a shelf life and a fleet to suit your demand. They are marked as guesses.",
        )
        problems = (
            [*incoming.unreadable, *remarks, *review.problems] if found else [*incoming.unreadable, *remarks]
        )
        _report(
            [
                p
                for p in problems
                if p.remedy not in QUESTIONS
                and not (guessing and p.table == "plant" and "plant" not in review.tables)
            ]
        )
    for card, sheet in zip(cards, sheets, strict=True):
        shown = review.tables.get(sheet.table or "", sheet.frame).iloc[:PREVIEW_ROWS, :30]
        if not shown.empty:
            card.dataframe(shown, hide_index=True, row_height=26)
    blocked = unanswered or not found or not review.tables or any(p.severity == "error" for p in remarks)
    heading.button("Cancel", on_click=st.session_state.pop, args=("incoming", None))
    heading.button(
        "Use these tables",
        type="primary",
        disabled=blocked,
        on_click=_accept,
        args=(review, guessing, adding),
    )


def _choose(sheet: Sheet, key: str) -> Sheet:
    """The sheet under the table and the column names that the planner settles on."""
    options = [*TABLES, UNUSED]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{plain(sheet.source)}**, {amount(len(sheet.frame), 'row')}", width="stretch")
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
        if old != new and old not in chosen
    ]:
        st.caption(f"Matched: {', '.join(renamed)}")
    names = {old: new for old, new in chosen.items() if new != UNUSED}
    displaced = [
        old
        for old, new in matched.items()
        if chosen.get(old) == UNUSED or (old not in chosen and new in names.values())
    ]
    return frame.drop(columns=displaced, errors="ignore").rename(columns=names)


def _adds_to_draft(found: dict[str, pd.DataFrame]) -> bool:
    whole = {"retailers", "demand"} <= found.keys() and "retailers" in current_tables()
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
