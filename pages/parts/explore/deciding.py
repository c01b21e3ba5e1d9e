"""Marking a plan as the chosen one, and showing who did and when."""

import streamlit as st

from pages.parts.explore.choosing import PlanChoice
from pages.parts.shared.text import moment, plain
from pages.parts.shared.visitor import has_sign_in
from pages.parts.shared.workspace import reporting_problems, workspace
from solver.workspace.records import Run

LONGEST_NOTE = 500


def decision_menu(run: Run, index: int) -> None:
    if not run.is_mine:
        return
    menu = st.popover("Mark as chosen", icon=":material/task_alt:", key="deciding", on_change="rerun")
    if not menu.open:
        return
    mark = run.decision
    with menu, st.form(f"decision-{run.id}", border=False, width=340):
        earlier = mark.note if mark and mark.index == index else ""
        st.text_area("Why this plan? (optional)", earlier, max_chars=LONGEST_NOTE, key="decision-note")
        if has_sign_in() and not run.shared:
            st.checkbox("Share the run, so that the team sees it", True, key="decision-shared")
        with st.container(horizontal=True):
            st.form_submit_button(f"Mark plan {index + 1}", type="primary", on_click=_mark, args=(run, index))
            if mark:
                st.form_submit_button("Remove the mark", type="tertiary", on_click=_mark, args=(run, None))


def decision_line(run: Run, choice: PlanChoice) -> None:
    if (mark := run.decision) is None:
        return
    by = f" by {plain(mark.by)}" if mark.by else ""
    note = f": “{plain(mark.note)}”" if mark.note else "."
    with st.container(horizontal=True, vertical_alignment="center", key="decision"):
        chosen = f":green[:material/task_alt:] **Plan {mark.index + 1} was chosen**"
        st.markdown(f"{chosen}{by} on {moment(mark.at)}{note}", width="content")
        if mark.index != choice.index:
            st.button("Show it", type="tertiary", on_click=choice.choose, args=(mark.index,))


def _mark(run: Run, index: int | None) -> None:
    state = st.session_state
    with reporting_problems():
        workspace().decide(run.id, index, state["decision-note"])
        if index is not None and not run.shared and state.get("decision-shared"):
            workspace().share("runs", run.id)
    state["deciding"] = False
