"""The Week tab: one view of the standing week at a time."""

from collections.abc import Callable

import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.explore.week.changes import adopt_button, changes_button, changes_view, run_notes
from pages.parts.explore.week.goods import costs_view, production_view, stock_view
from pages.parts.explore.week.rounds import rounds_view, shops_view
from pages.parts.shared.text import plain
from pages.parts.shared.widgets import segments
from pages.parts.shared.workspace import OpenRun


def week_panel(open_run: OpenRun, view: PlanView) -> None:
    views: dict[str, Callable[[PlanView], None]] = {
        "Shops": shops_view,
        "Rounds": rounds_view,
        "Production": production_view,
        "Stock": stock_view,
        "Costs": costs_view,
    }
    if any(plan.measures.get("changes") for plan in open_run.front):
        views["Changes"] = lambda view: changes_view(open_run, view)
    counts_changes, key = "changes" in open_run.front.objectives, view.week_key
    if st.session_state.get(key) not in views:
        st.session_state[key] = "Changes" if counts_changes and "Changes" in views else "Shops"
    with st.container(horizontal=True, vertical_alignment="center"):
        shown = segments("Show", views, key)
        st.space("stretch")
        if view.evaluation.measures.get("changes") != 0:
            adopt_button(view)
        if view.scenario.rounds and not counts_changes and "Changes" not in views:
            changes_button(open_run)
    notes = run_notes(open_run.run.message)
    if notes and len(open_run.front) > 1:  # a lone plan shows them already
        st.caption(plain(notes))
    views[shown](view)
