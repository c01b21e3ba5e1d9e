"""The lists of runs and of saved scenarios, and what can be done with each."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts.shared.draft import open_draft
from pages.parts.shared.text import plain, show_problems
from pages.parts.shared.workspace import open_in_explore, open_progress, queue, workspace
from solver.plan.measures import MEASURES
from solver.runs.records import Run, SavedScenario
from solver.schema.problems import InputError
from solver.schema.types import Tables

PER_PAGE = 10
KINDS = {
    "improve": "improved",
    "between": "more plans",
    "replan": "replan",
    "sweep": "sweep",
    "backtest": "backtest",
}
STATES = {
    "queued": ":blue-badge[Waiting]",
    "running": ":blue-badge[Running]",
    "stopped": ":gray-badge[Stopped]",
    "interrupted": ":orange-badge[Interrupted]",
    "failed": ":red-badge[Failed]",
}

Item = TypeVar("Item")


def one_page(items: Sequence[Item], key: str) -> Sequence[Item]:
    pages = -(-len(items) // PER_PAGE)
    page = st.pagination(pages, key=f"{key}-{pages}") if pages > 1 else 1
    return items[(page - 1) * PER_PAGE : page * PER_PAGE]


def run_row(run: Run) -> None:
    facts = [f"Run {run.id}", _when(run.created), KINDS.get(run.kind, "")]
    if run.kind not in ("sweep", "backtest"):
        facts.append(f"{run.n_plans or 'no'} plan{'s' * (run.n_plans != 1)}")
    facts.append(", ".join(MEASURES[name].label.lower() for name in run.options.objectives))
    facts.append(run.options.method if run.options.method != "auto" else "")
    with _row(f"**{plain(run.name)}** {STATES.get(run.status, '')}", facts, f"run-{run.id}"):
        if run.active:
            st.button("Stop", key=f"stop-{run.id}", on_click=queue().stop, args=(run.id,))
        if st.button("Open", key=f"open-run-{run.id}"):
            (open_in_explore if run.n_plans and not run.active else open_progress)(run.id)
        if st.button("Edit its data", key=f"edit-run-{run.id}", type="tertiary"):
            _edit(workspace().tables(run.id))
        store = workspace()
        _manage(
            f"run-{run.id}", run.name, partial(store.rename_run, run.id), partial(store.delete_run, run.id)
        )


def scenario_row(saved: SavedScenario) -> None:
    store = workspace()
    with _row(f"**{plain(saved.name)}**", [f"Saved {_when(saved.saved)}"], f"scenario-{saved.id}"):
        if st.button("Open", key=f"open-scenario-{saved.id}") and (tables := store.scenario_tables(saved.id)):
            _edit(tables)
        rename, delete = partial(store.rename_scenario, saved.id), partial(store.delete_scenario, saved.id)
        _manage(f"scenario-{saved.id}", saved.name, rename, delete)


def _row(title: str, facts: Sequence[str], key: str) -> DeltaGenerator:
    row = st.container(border=True, horizontal=True, vertical_alignment="center", key=key)
    row.markdown(f"{title}  \n:small[:gray[{' · '.join(filter(None, facts))}]]", width="stretch")
    return row


def _when(seconds: float) -> str:
    moment = datetime.fromtimestamp(seconds)
    return f"{moment.day} {moment:%b %Y, %H:%M}"


def _edit(tables: Tables) -> None:
    open_draft(tables)
    st.switch_page("pages/data.py")


def _manage(key: str, name: str, rename: Callable[[str], None], delete: Callable[[], None]) -> None:
    if st.button("Rename", key=f"rename-{key}", type="tertiary"):
        _rename(name, rename)
    if st.button("Delete", key=f"delete-{key}", type="tertiary"):
        _delete(name, delete)


@st.dialog("Rename")
def _rename(name: str, rename: Callable[[str], None]) -> None:
    with st.form("rename", border=False):
        new_name = st.text_input("Name", name, max_chars=120)
        if st.form_submit_button("Save", type="primary"):
            try:
                rename(new_name)
            except InputError as error:
                show_problems(error.problems)
            else:
                st.rerun()


@st.dialog("Delete")
def _delete(name: str, delete: Callable[[], None]) -> None:
    st.markdown(f"Delete **{plain(name)}**? This cannot be undone.")
    if st.button("Delete for good", type="primary"):
        delete()
        st.rerun()
