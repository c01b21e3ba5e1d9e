"""How far a run has got, or where it stands in the queue."""

import streamlit as st

from pages.parts.shared.text import plain
from pages.parts.shared.visitor import fragment
from pages.parts.shared.workspace import queue, stop, workspace
from solver.workspace.records import Run

REFRESH_SECONDS = 0.6
WAITING_SECONDS = 2.0  # many may be waiting, and little changes for them


def watch(run: Run) -> None:
    """Show an active run's progress, and draw the page again when it starts or ends."""
    (_waiting if run.status == "queued" else _running)(run.id)


def run_while(run_id: int, status: str) -> Run:
    """For a fragment: the run as it is now. If its status has changed, the page is drawn again instead."""
    run = workspace().run(run_id)
    if run is None or run.status != status:
        st.rerun()
    return run


def progress_bar(run: Run) -> None:
    words = f"{place_in_queue(run)}. {run.message or queue().waiting_for}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(max(run.fraction, 0.0), 1.0), plain(words if run.status == "queued" else run.message))
        if run.is_mine:
            st.button(
                "Stop",
                key=f"stop-{run.id}",
                icon=":material/stop:",
                help="The plans found so far are kept.",
                on_click=stop,
                args=(run.id,),
            )


def place_in_queue(run: Run) -> str:
    place = queue().place(run.id)
    return (
        "Waiting" if place is None else "Next in the queue" if place == 1 else f"Number {place} in the queue"
    )


@fragment(WAITING_SECONDS)
def _waiting(run_id: int) -> None:
    progress_bar(run_while(run_id, "queued"))


@fragment(REFRESH_SECONDS)
def _running(run_id: int) -> None:
    progress_bar(run_while(run_id, "running"))
