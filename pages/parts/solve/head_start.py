"""Starting a solve from the planner's last plans for the same shops, products and days."""

import streamlit as st

from pages.parts.shared.text import plain
from pages.parts.shared.workspace import workspace
from solver.methods.job.options import Options
from solver.scenario.scenario import Scenario
from solver.workspace.last_front import STARTS_FROM, last_front


def head_start(scenario: Scenario, options: Options) -> dict[str, int]:
    """What the run's request gains. Nothing is drawn where there are no such plans."""
    last = last_front((run for run in workspace().runs() if run.is_mine), scenario, options)
    wanted = last is not None and st.checkbox(
        f"Start from your last plans ({plain(last.name)}, run {last.id})",
        value=True,
        key="head-start",
        help="They are fitted to the data as it is now and then improved, so a few seconds are often enough.",
    )
    return {STARTS_FROM: last.id} if last and wanted else {}
