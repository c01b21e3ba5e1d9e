"""What is odd in a morning's files, beside the means to settle it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.parts.data.problems import problem_line
from pages.parts.shared.text import plain
from solver.inputs.schema.problems import Problem
from solver.inputs.tables.cells import as_text

MOST_REMARKS = 12


def remarks_panel(problems: Sequence[Problem], answers: dict[str, str], asked: dict[str, Problem]) -> None:
    """`answers` gets what the planner says. `asked` keeps its questions, as an answer may silence one."""
    standing = {problem.choice.setting for problem in problems if problem.choice}
    silenced = [one for setting, one in asked.items() if answers.get(setting) and setting not in standing]
    drawn: set[str] = set()

    def remark(problem: Problem) -> None:
        st.markdown(problem_line(problem))
        if (choice := problem.choice) and choice.setting not in drawn and _is_open(problem, answers):
            drawn.add(choice.setting)
            asked[choice.setting] = replace(problem, severity="note", remedy="")
            _control(problem, answers)

    loud = [problem for problem in problems if problem.severity != "note"]
    with st.container(gap="xsmall", key="remarks"):
        for problem in [*loud[:MOST_REMARKS], *silenced]:
            remark(problem)
        if len(loud) > MOST_REMARKS:
            st.caption(f"There are {len(loud) - MOST_REMARKS:,} more.")
    if notes := [problem for problem in problems if problem.severity == "note"]:
        with st.expander(f"How they were read ({len(notes):,})"):
            for problem in notes:
                remark(problem)


def _is_open(problem: Problem, answers: dict[str, str]) -> bool:
    assert problem.choice
    return (
        len(problem.choice.answers) != 1 or problem.severity == "error" or problem.choice.setting in answers
    )


def _control(problem: Problem, answers: dict[str, str]) -> None:
    """A question that blocks the morning starts unanswered."""
    choice, state = problem.choice, st.session_state
    assert choice
    key, words = f"answer-{choice.setting}", dict(choice.answers)
    value = answers.get(choice.setting, "" if problem.severity == "error" else choice.answer)

    def take() -> None:
        said = next(iter(words)) * state[key] if len(words) == 1 else as_text(state[key])
        answers[choice.setting] = said
        if not said:
            del answers[choice.setting]

    shown: dict[str, Any] = {"key": key, "on_change": take, "label_visibility": "collapsed"}
    if len(words) == 1:
        state[key] = value in words
        st.checkbox(plain(f"Go on: {next(iter(words.values()))}."), key=key, on_change=take)
    elif words:
        state[key] = value if value in words else None
        st.radio(plain(problem.message), list(words), None, lambda one: plain(words[one]), **shown)
    else:
        state[key] = float(value) if value else None
        st.number_input(plain(problem.message), 0.001, None, None, 1.0, "%g", width=160, **shown)
