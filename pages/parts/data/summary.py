"""The working scenario at a glance: its name and actions, its totals and its map."""

import streamlit as st

from pages.parts.data.downloads import download_buttons
from pages.parts.shared.draft import draft, undo
from pages.parts.shared.maps.layers import sites_map
from pages.parts.shared.text import amount, number, plain, show_problems
from pages.parts.shared.window import height_left, width_of
from pages.parts.shared.workspace import workspace
from solver.scenario.totals import scenario_totals
from solver.schema.problems import InputError
from solver.tables.edit import setting_text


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
            st.switch_page("pages/solve.py")
    if saving:
        try:
            workspace().save_scenario(name, now.tables)
            st.toast(f"Saved as “{plain(name)}”. It is listed under Runs.", icon=":material/check:")
        except InputError as error:
            show_problems(error.problems)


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
