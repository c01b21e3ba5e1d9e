"""Sending the plan on screen to a colleague, on a server for a team."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from pages.parts.explore.choosing import PlanChoice
from pages.parts.shared.visitor import has_sign_in
from pages.parts.shared.workspace import change, open_in_explore, reporting_problems, workspace
from solver.workspace.contents import Workspace
from solver.workspace.records import Run


def share_menu(run: Run, choice: PlanChoice) -> None:
    if not has_sign_in():
        return
    menu = st.popover("Share", icon=":material/share:", key="sharing", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=420):
        share = partial(change, Workspace.share, "runs", run.id, not run.shared)
        if not run.shared:
            st.markdown("Only you can see this run. Once it is shared, the team can read and copy it.")
            st.button("Share with the team", type="primary", on_click=share)
            return
        st.markdown(f"This link opens plan {choice.index + 1} with your sliders, for anyone in the team.")
        st.code(f"{st.context.url}?{urlencode(choice.link, safe=',:')}", language=None, wrap_lines=True)
        if run.is_mine:
            st.button("Stop sharing", type="tertiary", on_click=share)


def copy_button(run: Run) -> None:
    meaning = "A run of your own with the same plans, in which you can mark one as chosen."
    if not run.is_mine and st.button("Make a copy", icon=":material/content_copy:", help=meaning):
        with reporting_problems():
            open_in_explore(workspace().copy_run(run.id))
