"""Starting runs from a page, following them, and opening what they found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st

from pages.parts.shared.text import plain, show_problems
from solver.front.choose import preferred
from solver.front.front import Front
from solver.job.options import Options
from solver.routine.trade_off import plan_at
from solver.runs.queue import RunQueue
from solver.runs.records import Run
from solver.runs.warming_up import start_compiling
from solver.runs.workspace import Workspace
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario
from solver.schema.problems import InputError
from solver.system.home import home_folder

REFRESH_SECONDS = 0.6


@dataclass(frozen=True)
class OpenRun:
    run: Run
    scenario: Scenario
    front: Front

    @property
    def usual_choice(self) -> int:
        """From day to day, the plan that was last on screen, or else that at the day before's trade-off."""
        request, front = self.run.request, self.front
        if request.get("chosen", len(front)) < len(front):
            return int(request["chosen"])
        return (
            plan_at(self.scenario, front, request["trade_off"])
            if "trade_off" in request
            else preferred(front)
        )


def queue() -> RunQueue:
    """The server's one queue."""
    return _queue(home_folder())


def workspace() -> Workspace:
    return queue().workspace


def submit(scenario: Scenario, options: Options | None = None, **details: Any) -> int | None:
    """Queue a run, or say why not. The details are those of `RunQueue.submit`."""
    try:
        return queue().submit(scenario, options, **details)
    except InputError as error:
        show_problems(error.problems)
        return None


def start_solve(scenario: Scenario, options: Options | None = None, **details: Any) -> None:
    """Queue a run and go to its progress."""
    if run := submit(scenario, options, **details):
        open_progress(run)


def open_progress(run: int) -> None:
    st.switch_page("pages/solve.py", query_params={"run": str(run)})


def open_in_explore(run: int) -> None:
    st.session_state["last_run"] = run
    st.switch_page("pages/explore.py", query_params={"run": str(run)})


def linked_run() -> Run | None:
    """The run that the address names, if it exists."""
    asked = st.query_params.get("run", "")
    return workspace().run(int(asked)) if asked.isdecimal() and len(asked) < 18 else None


def current_run() -> Run | None:
    """A run with plans: the one in the address, or else the last that this tab opened, or the newest."""
    for run in (linked_run(), workspace().run(st.session_state.get("last_run", 0))):
        if run and run.n_plans and not run.active:
            return run
    return next((run for run in workspace().runs() if run.n_plans and not run.active), None)


def opened(run_id: int) -> OpenRun:
    """A run with its scenario and its front. Those of a finished run are read once."""
    store = workspace()
    run = store.run(run_id)
    if run is None:
        st.info("This run has been deleted.")
        st.stop()
    front = store.front(run_id) if run.active else _finished_front(run_id, run.created)
    return OpenRun(run, scenario_of(run), front)


def scenario_of(run: Run) -> Scenario:
    return _scenario(run.inputs, run.id)


@st.fragment(run_every=REFRESH_SECONDS)
def watch(run_id: int) -> None:
    """Show a run's progress, and draw the page again when it ends."""
    run = workspace().run(run_id)
    if run is None or not run.active:
        st.rerun()
    progress_bar(run)


def progress_bar(run: Run) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(min(max(run.fraction, 0.0), 1.0), plain(run.message or _place_in_queue(run)))
        st.button(
            "Stop",
            key=f"stop-{run.id}",
            icon=":material/stop:",
            help="The plans found so far are kept.",
            on_click=queue().stop,
            args=(run.id,),
        )


def _place_in_queue(run: Run) -> str:
    ahead = sum(other.id < run.id and other.owner == run.owner for other in workspace().active_runs())
    return "Waiting for another run to end." if ahead <= 1 else f"Waiting for {ahead} other runs to end."


@st.cache_resource(show_spinner=False, on_release=RunQueue.close)
def _queue(folder: Path) -> RunQueue:
    store = Workspace(folder)
    start_compiling(folder)
    return RunQueue(store)


@st.cache_resource(show_spinner=False, max_entries=8)
def _scenario(inputs: str, _run: int) -> Scenario:
    return build_scenario(workspace().tables(_run))


@st.cache_resource(show_spinner=False, max_entries=32)
def _finished_front(run: int, created: float) -> Front:
    """`created` tells apart runs of the same number in two workspaces."""
    return workspace().front(run)
