"""The workspace as the person at the page has it: starting runs, and opening what they found."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st

from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import plain, showing_problems
from pages.parts.shared.visitor import person
from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.plans.front.choose import preferred
from solver.plans.front.front import Front
from solver.routine.moved_forecast import front_on_present_forecast
from solver.routine.trade_off import plan_at
from solver.scenario.review import Review, review_tables
from solver.scenario.scenario import Scenario
from solver.system.home import home_folder
from solver.workspace.contents import Workspace
from solver.workspace.queue import RunQueue
from solver.workspace.records import Run
from solver.workspace.team.serving import Serving
from solver.workspace.warming_up import start_compiling

_lasting: list[RunQueue] = []


@dataclass(frozen=True)
class OpenRun:
    run: Run
    scenario: Scenario
    front: Front
    note: str = ""  # if its plans had to be fitted to a forecast that has moved since

    @property
    def usual_choice(self) -> int:
        """The one marked as chosen, or else the one at the trade-off that the run was asked to keep."""
        if self.run.decision:
            return self.run.decision.index
        request, front = self.run.request, self.front
        if request.get("chosen", len(front)) < len(front):  # only in runs from before there were businesses
            return int(request["chosen"])
        if "trade_off" in request:
            return plan_at(self.scenario, front, request["trade_off"])
        return preferred(front)


def queue() -> RunQueue:
    """The server's one queue."""
    return _lasting[0] if _lasting else _queue(home_folder())


@contextmanager
def lasting_queue() -> Iterator[None]:
    """For as long as the server runs. One in Streamlit's cache would end when a visitor clears that."""
    with closing(RunQueue(Workspace(), Serving.current().scheduler)) as lasting:
        _lasting.append(lasting)
        yield


def workspace() -> Workspace:
    return queue().workspace.seen_by(person())


@contextmanager
def reporting_problems() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        st.toast(plain(str(error)), icon=":material/error:", duration="long")


def change(method: Callable[..., object], *arguments: object) -> None:
    """Call a method of the workspace, or say why that failed. As a callback, it asks anew who is there."""
    with reporting_problems():
        method(workspace(), *arguments)


def stop(run: int) -> None:
    with reporting_problems():
        queue().stop(run, person())


def submit(scenario: Scenario, options: Options | None = None, **details: Any) -> int | None:
    """Queue a run, or say why not. The details are those of `RunQueue.submit`."""
    with showing_problems():
        return queue().submit(scenario, options, by=person(), **details)
    return None


def start_solve(scenario: Scenario, options: Options | None = None, **details: Any) -> None:
    """Queue a run and go to its progress."""
    if run := submit(scenario, options, **details):
        open_progress(run)


def open_progress(run: int) -> None:
    go_to("solve", run=run)


def open_in_explore(run: int, **query: object) -> None:
    st.session_state["last_run"] = run
    go_to("explore", run=run, **query)


def linked_run() -> Run | None:
    """The run that the address names, if it exists."""
    asked = st.query_params.get("run", "")
    return workspace().run(int(asked)) if asked.isdecimal() and len(asked) < 18 else None


def current_run() -> Run | None:
    """A run with plans: the one in the address, or else the last that this tab opened, or one's newest."""
    for run in (linked_run(), workspace().run(st.session_state.get("last_run", 0))):
        if run and run.is_solved:
            return run
    solved = [run for run in workspace().runs() if run.is_solved]
    return min(solved, key=lambda run: not run.is_mine, default=None)


def opened(run_id: int) -> OpenRun:
    """A run with its scenario and its front. Those of a finished run are read once."""
    store = workspace()
    run = store.run(run_id)
    if run is None:
        st.info("This run has been deleted, or is no longer shared.")
        st.stop()
    scenario = scenario_of(run)
    front, note = (store.front(run_id), "") if run.active else _finished_front(run_id, run.created, scenario)
    return OpenRun(run, scenario, front, note)


def scenario_of(run: Run) -> Scenario:
    review = review_of(run)
    if review.scenario is None:
        raise InputError(review.problems)
    return review.scenario


def review_of(run: Run) -> Review:
    """A run's tables are checked once, for both exploring its plans and editing its data."""
    return _review(run.inputs, run.id)


@st.cache_resource(show_spinner=False, on_release=RunQueue.close)
def _queue(folder: Path) -> RunQueue:
    """Under `streamlit run`."""
    store = Workspace(folder)
    start_compiling(folder)
    return RunQueue(store)


@st.cache_resource(show_spinner=False, max_entries=24)
def _review(inputs: str, _run: int) -> Review:
    return review_tables(workspace().tables(_run))


@st.cache_resource(show_spinner=False, max_entries=32)
def _finished_front(run: int, created: float, _scenario: Scenario) -> tuple[Front, str]:
    """`created` tells apart runs of the same number in two workspaces."""
    return front_on_present_forecast(_scenario, workspace().front(run))
