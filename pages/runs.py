"""Runs: everything that was solved or saved."""

import streamlit as st

from pages.parts.runs.compare_fronts import compare_runs
from pages.parts.runs.deleted import deleted_list, undo_offer
from pages.parts.runs.lists import run_row, scenario_row
from pages.parts.runs.rows import one_page
from pages.parts.shared.frame import enter
from pages.parts.shared.progress import WAITING_SECONDS, place_in_queue
from pages.parts.shared.visitor import fragment, has_sign_in
from pages.parts.shared.workspace import workspace
from solver.workspace.records import Run


def own_runs(runs: list[Run]) -> None:
    if not runs:
        st.info("Every solve is kept here, with the data it was solved with. There is none yet.")
    for run in one_page(runs, "runs"):
        run_row(run)


def own_scenarios() -> None:
    scenarios = [scenario for scenario in workspace().scenarios() if scenario.is_mine]
    if not scenarios:
        st.info("Save a scenario on the Data page, and it is kept here.")
    for scenario in one_page(scenarios, "scenarios"):
        scenario_row(scenario)


def from_the_team(runs: list[Run]) -> None:
    scenarios = [scenario for scenario in workspace().scenarios() if not scenario.is_mine]
    if not runs and not scenarios:
        st.info("What your colleagues share appears here, for you to read and copy.")
    for run in one_page(runs, "team-runs"):
        run_row(run)
    if scenarios:
        st.markdown("**Scenarios**")
    for scenario in one_page(scenarios, "team-scenarios"):
        scenario_row(scenario)


def standing(runs: list[Run]) -> dict[int, tuple[str, str]]:
    return {run.id: (run.status, place_in_queue(run)) for run in runs if run.active}


@fragment(WAITING_SECONDS)
def refresh_when_one_moves(shown: dict[int, tuple[str, str]]) -> None:
    if not shown.items() <= standing(workspace().runs()).items():
        st.rerun()


enter()
every = workspace().runs()
lists = {
    "Runs": lambda: own_runs([run for run in every if run.is_mine]),
    "From the team": lambda: from_the_team([run for run in every if not run.is_mine]),
    "Compare fronts": lambda: compare_runs([run for run in every if run.is_solved]),
    "Saved scenarios": own_scenarios,
    "Deleted": deleted_list,
}
if not has_sign_in():
    del lists["From the team"]
with st.container(horizontal_alignment="center"), st.container(width=1100):
    for tab, draw in zip(st.tabs(list(lists), key="runs", on_change="rerun"), lists.values(), strict=True):
        if tab.open:
            with tab:
                undo_offer()
                draw()
if active := standing(every):
    refresh_when_one_moves(active)
