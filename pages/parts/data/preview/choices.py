"""Ask what the files leave open, and let the planner overrule how they were read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.data.problems import problem_line
from pages.parts.shared.text import plain
from pages.parts.shared.widgets import bound_drop_down, drop_down
from pages.parts.shared.window import text_with_controls
from solver.inputs.schema.problems import Problem
from solver.inputs.tables.cells import as_text
from solver.scenario.uploads.upload import Upload

MOST_BUTTONS = 6
ENCODINGS = {
    "": "Detected",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "gb18030": "Simplified Chinese",
    "big5": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}


class ReadingControls:
    """Draws each setting's control once in a run of the page."""

    def __init__(self, incoming: Upload) -> None:
        self.incoming = incoming
        self.drawn: set[str] = set()

    def questions(self, about_files: Sequence[Problem]) -> None:
        first = {problem.choice.setting: problem for problem in about_files if problem.choice}
        for problem in (first | self.incoming.asked).values():
            if problem.severity == "error":
                with st.container(border=True):
                    self._control(problem, f"{problem.place}: {problem.message}", asking=True)

    def line(self, problem: Problem) -> None:
        """What is wrong or in doubt, beside the means to settle it."""
        if not self._is_open(problem):
            st.markdown(problem_line(problem))
            return
        with text_with_controls():
            st.markdown(problem_line(replace(problem, remedy="")), width="stretch")
            self._control(problem, f"How to read {problem.place}", asking=False)

    def notes(self, notes: Sequence[Problem]) -> None:
        """How a table was read, with the means to overrule it."""
        told = {note.message: None for note in notes if not self._is_open(note)}
        if told:
            st.caption(plain(" ".join(told)))
        for note in notes:
            if self._is_open(note):
                with text_with_controls():
                    st.caption(plain(note.message), width="stretch")
                    self._control(note, f"How to read {note.place}", asking=False)

    def _is_open(self, problem: Problem) -> bool:
        choice = problem.choice
        return choice is not None and choice.setting not in self.drawn and len(choice.answers) != 1

    def settled(self, said: Sequence[Problem]) -> None:
        """An answer can silence the remark that it was given to, and must still be open to change."""
        standing = {problem.choice.setting for problem in said if problem.choice}
        for setting, problem in self.incoming.asked.items():
            if setting not in standing | self.drawn:
                self.line(problem)

    def _control(self, problem: Problem, label: str, asking: bool) -> None:
        incoming, choice = self.incoming, problem.choice
        assert choice
        self.drawn.add(choice.setting)
        key, words = f"answer.{choice.setting}", dict(choice.answers)
        value = (
            incoming.answers[choice.setting].value if choice.setting in incoming.answers else choice.answer
        )

        def take() -> None:
            incoming.asked.setdefault(choice.setting, problem)
            incoming.answer(choice.setting, problem.table, as_text(st.session_state[key]))

        if not words:
            st.session_state[key] = float(value) if value else None
            looks: dict[str, Any] = {} if asking else {"label_visibility": "collapsed", "width": 130}
            st.number_input(plain(label), 0.001, None, None, 1.0, "%g", key, on_change=take, **looks)
            return
        st.session_state[key] = value if value in words else choice.answer or None
        if asking and choice.setting not in incoming.answers:
            st.session_state[key] = None
        if asking and len(words) > MOST_BUTTONS:
            st.selectbox(plain(label), list(words), None, words.__getitem__, key, on_change=take)
        elif asking:
            st.radio(plain(label), list(words), None, lambda value: plain(words[value]), key, on_change=take)
        else:
            drop_down(plain(label), words, 210, index=0 if choice.answer else None, key=key, on_change=take)


def encoding_choice(incoming: Upload) -> None:
    said = [*incoming.unreadable, *(remark for sheet in incoming.found for remark in sheet.remarks)]
    chosen = incoming.answers.get("encoding")
    if chosen or any("UTF-8" in str(problem) for problem in said):
        value, take = chosen.value if chosen else "", partial(incoming.answer, "encoding", None)
        bound_drop_down("Text encoding", ENCODINGS, "answer.encoding", value, take, labelled=True)
