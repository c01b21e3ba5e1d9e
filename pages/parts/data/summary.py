"""The working scenario at a glance: its name and actions, its totals and its map."""

import time

import streamlit as st

from pages.parts.data.downloads import download_buttons
from pages.parts.shared.draft import UNSAVED, draft, undo
from pages.parts.shared.maps.layers import sites_map
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import amount, moment, number, plain, showing_problems
from pages.parts.shared.window import height_left, width_of
from pages.parts.shared.workspace import workspace
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import setting_text
from solver.scenario.totals import scenario_totals


def action_bar() -> None:
    now = draft()
    scenario, name = now.review.scenario, setting_text(now.tables, "name") or "Scenario"
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(name), anchor=False)
        st.button("Undo", icon=":material/undo:", on_click=undo, disabled=not now.earlier)
        with st.popover("Download", icon=":material/download:"):
            download_buttons(now.tables, name, "download")
        saving = st.button("Save scenario", icon=":material/save:", help="Keeps a copy, listed under Runs.")
        if st.button("Go to Solve", type="primary", icon=":material/play_arrow:", disabled=scenario is None):
            go_to("solve")
    if saving:
        with showing_problems():
            _save(name, now.tables)


def _save(name: str, tables: Tables) -> None:
    store, since = workspace(), st.session_state.get("draft_since", 0)
    others = [
        saved for saved in store.scenarios() if saved.is_mine and saved.name == name and saved.saved > since
    ]
    store.save_scenario(name, tables)
    st.session_state.update({"draft_since": time.time(), UNSAVED: False})
    st.toast(f"Saved as “{plain(name)}”. It is listed under Runs.", icon=":material/check:")
    if others:
        st.warning(
            f"Another tab saved “{plain(name)}” on {moment(others[0].saved)}. Its changes are not in this "
            "one. Both are kept, under Runs."
        )


def sites_and_totals() -> None:
    scenario = draft().review.scenario
    if scenario is None:
        st.info("The map and the totals appear once the problems are mended.")
        return
    with st.container(horizontal=True, gap="small"):
        for total in scenario_totals(scenario)[:6]:
            value = amount(total.value, total.unit) if total.unit else number(total.value)
            st.metric(total.label, plain(value), width="content")
    sites_map(scenario, width_of(0.38), min(height_left(458, least=300), 700))
