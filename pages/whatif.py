"""What if: change a copy of a solved scenario and compare the fronts, or sweep one of its inputs."""

import streamlit as st

from pages.parts.shared.frame import enter
from pages.parts.shared.widgets import drop_down
from pages.parts.shared.workspace import current_run, linked_run, workspace
from pages.parts.whatif.changed_copy import change_form, comparison, run_label, what_changed
from pages.parts.whatif.sweep import sweep_form, sweep_results
from solver.workspace.records import Run


def starting_point(runs: list[Run], sweep: Run | None) -> Run | None:
    """The solved run that the questions are about. It is kept in the address."""
    solved = {run.id: run for run in runs if run.is_solved and run.kind != "sweep"}
    if not solved:
        return None
    swept = (run for run in solved.values() if sweep and run.inputs == sweep.inputs)
    wanted = linked_run() or next(swept, None) or current_run()
    first = list(solved).index(wanted.id) if wanted and wanted.id in solved else 0
    chosen = drop_down("Starting from", {run.id: run_label(run) for run in solved.values()}, 420, index=first)
    if st.query_params.get("run") != str(chosen):
        if linked_run():
            for name in ("with", "sweep"):
                st.query_params.pop(name, None)
        st.query_params["run"] = str(chosen)
        st.rerun()
    return solved[chosen]


enter()
every_run = workspace().runs()
sweeps = [run for run in every_run if run.kind == "sweep"]
linked_sweep = next((run for run in sweeps if str(run.id) == st.query_params.get("sweep")), None)
with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
    st.subheader("What if", anchor=False, width="content")
    base = starting_point(every_run, linked_sweep)
if base:
    titles = ["Change and compare", "Sweep one input"]
    # The first tab is settled on arrival. A default that changed later would move the planner off theirs.
    st.session_state.setdefault("what-if", titles[linked_sweep is not None])
    change_tab, sweep_tab = st.tabs(titles, key="what-if", on_change="rerun")
    form, outcome = (sweep_tab if sweep_tab.open else change_tab).columns([1, 2], gap="large")
    if sweep_tab.open:
        with form:
            sweep_form(base)
        with outcome:
            sweep_results(linked_sweep or next((run for run in sweeps if run.inputs == base.inputs), None))
    else:
        with form:
            change_form(base)
        with outcome:
            other = comparison(base, every_run)
        if other:
            with form:
                what_changed(base, other)
elif linked_sweep:
    sweep_results(linked_sweep)
else:
    st.info("Solve a scenario first. Then you can see here what a change to it would do.")
    st.page_link("pages/start.py", label="See the examples", icon=":material/home:")
