"""The lists of runs and of saved scenarios, and what can be done with each."""

import streamlit as st

from pages.parts.runs.deleted import delete
from pages.parts.runs.rows import row
from pages.parts.shared.draft import open_draft, set_work_aside
from pages.parts.shared.navigation import go_to
from pages.parts.shared.progress import place_in_queue
from pages.parts.shared.text import moment, plain, showing_problems
from pages.parts.shared.visitor import dialog, has_sign_in
from pages.parts.shared.workspace import (
    change,
    open_in_explore,
    open_progress,
    reporting_problems,
    review_of,
    stop,
    workspace,
)
from solver.inputs.schema.types import Tables
from solver.plans.measures import MEASURES
from solver.plans.wording import counted
from solver.scenario.review import Review
from solver.workspace.contents import Workspace
from solver.workspace.contents.access import Owned
from solver.workspace.records import Run, SavedScenario

KINDS = {
    "improve": "improved",
    "between": "more plans",
    "replan": "replan",
    "sweep": "sweep",
    "backtest": "backtest",
    "morning": "morning",
}
STATES = {
    "running": ":blue-badge[Running]",
    "stopped": ":gray-badge[Stopped]",
    "interrupted": ":orange-badge[Interrupted]",
    "failed": ":red-badge[Failed]",
}


def run_row(run: Run) -> None:
    facts = [f"Run {run.id}", _author(run), moment(run.created), KINDS.get(run.kind, "")]
    if run.kind not in ("sweep", "backtest"):
        facts.append(counted(run.n_plans, "plan") if run.n_plans else "no plans")
    facts.append(", ".join(MEASURES[name].label.lower() for name in run.options.objectives))
    facts.append(run.options.method if run.options.method != "auto" else "")
    state = f":blue-badge[{place_in_queue(run)}]" if run.status == "queued" else STATES.get(run.status, "")
    if mark := run.decision:
        state += f" :green-badge[Plan {mark.index + 1} chosen]"
        facts.append(f"chosen {f'by {plain(mark.by)} ' * bool(mark.by)}on {moment(mark.at)}")
    with row(f"{_title(run)} {state}", facts, f"run-{run.id}"):
        if run.active and run.is_mine:
            st.button("Stop", key=f"stop-{run.id}", on_click=stop, args=(run.id,))
        if st.button("Open", key=f"open-run-{run.id}"):
            (open_in_explore if run.is_solved else open_progress)(run.id)
        label = "Edit its data" if run.is_mine else "Edit a copy of its data"
        if st.button(label, key=f"edit-run-{run.id}", type="tertiary"):
            with reporting_problems():
                _edit(review_of(run))
        _manage("runs", run)


def scenario_row(saved: SavedScenario) -> None:
    with row(_title(saved), [_author(saved), f"Saved {moment(saved.saved)}"], f"scenario-{saved.id}"):
        if st.button("Open", key=f"open-scenario-{saved.id}") and (
            tables := workspace().scenario_tables(saved.id)
        ):
            _edit(tables)
        _manage("scenarios", saved)


def _title(item: Run | SavedScenario) -> str:
    return f"**{plain(item.name)}**" + " :violet-badge[Shared]" * (item.shared and item.is_mine)


def _author(item: Run | SavedScenario) -> str:
    return "" if item.is_mine else plain(item.author or "the admins")


def _edit(tables: Tables | Review) -> None:
    set_work_aside()
    open_draft(tables)
    go_to("data")


def _manage(table: Owned, item: Run | SavedScenario) -> None:
    def button(label: str) -> bool:
        return st.button(label, key=f"{label.lower()}-{table.removesuffix('s')}-{item.id}", type="tertiary")

    if not item.is_mine:
        if button("Copy"):
            with reporting_problems():
                (workspace().copy_run if table == "runs" else workspace().copy_scenario)(item.id)
                st.toast(f"The copy is with your own {table}.", icon=":material/check:")
        return
    if has_sign_in() and button("Unshare" if item.shared else "Share"):
        change(Workspace.share, table, item.id, not item.shared)
        st.rerun()
    if button("Rename"):
        _rename(table, item)
    if button("Delete"):
        delete(table, item.id, item.name)
        st.rerun()


@dialog("Rename")
def _rename(table: Owned, item: Run | SavedScenario) -> None:
    with st.form("rename", border=False):
        new_name = st.text_input("Name", item.name, max_chars=120)
        if st.form_submit_button("Save", type="primary"):
            with showing_problems():
                workspace().rename(table, item.id, new_name)
                st.rerun()
