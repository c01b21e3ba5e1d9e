"""Runs: everything that was solved or saved."""

import streamlit as st

from pages.parts.runs.compare_fronts import compare_runs
from pages.parts.runs.lists import one_page, run_row, scenario_row
from pages.parts.shared.frame import enter
from pages.parts.shared.workspace import workspace
from solver.runs.records import Run


@st.fragment(run_every=2)
def refresh_when_one_ends(active: list[Run]) -> None:
    if not {run.id for run in active} <= {run.id for run in workspace().active_runs()}:
        st.rerun()


enter()
runs = workspace().runs()
with st.container(horizontal_alignment="center"), st.container(width=1100):
    solved, compared, saved = st.tabs(
        ["Runs", "Compare fronts", "Saved scenarios"], key="runs", on_change="rerun"
    )
    with solved:
        if not runs:
            st.info("Every solve is kept here, with the data it was solved with. There is none yet.")
        for run in one_page(runs, "runs"):
            run_row(run)
    if compared.open:
        with compared:
            compare_runs([run for run in runs if run.n_plans and not run.active])
    if saved.open:
        with saved:
            scenarios = workspace().scenarios()
            if not scenarios:
                st.info("Save a scenario on the Data page, and it is kept here.")
            for scenario in one_page(scenarios, "scenarios"):
                scenario_row(scenario)
if active := [run for run in runs if run.active]:
    refresh_when_one_ends(active)
