"""What is wrong with the rounds that are driven today."""

import streamlit as st

from pages.parts.shared.text import MOST_PROBLEMS, plain
from solver.inputs.schema.problems import Problem
from solver.methods.week.search.as_driven import as_driven
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import why_no_week

REMEDY = (
    "Edit Rounds under Tables in Data, or untick “Keep today's rounds” in Solve to have them planned anew."
)


def rounds_problems(scenario: Scenario | None) -> list[Problem]:
    """Worked out once for each state of the tab's data."""
    if scenario is None or not scenario.rounds or why_no_week(scenario):
        return []
    known = st.session_state.get("rounds_problems")
    if known is None or known[0] is not scenario:
        with st.spinner("Checking the rounds"):
            known = st.session_state["rounds_problems"] = scenario, as_driven(scenario)[1]
    return known[1]


def rounds_panel(scenario: Scenario | None) -> None:
    problems = rounds_problems(scenario)
    for severity, show, title in (
        ("error", st.error, "Today's rounds cannot be kept as they are"),
        ("warning", st.warning, "Today's rounds miss some sales"),
    ):
        if found := [problem for problem in problems if problem.severity == severity]:
            lines = [f"- {plain(problem.message)}" for problem in found[:MOST_PROBLEMS]]
            lines += [f"- There are {len(found) - MOST_PROBLEMS:,} more."] * (len(found) > MOST_PROBLEMS)
            show("\n".join([*lines, "", REMEDY]), title=title)
