"""Solve: choose objectives and a time budget, then watch the front grow."""

import streamlit as st

from pages.parts.shared.draft import current_scenario
from pages.parts.shared.frame import enter
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import amount, plain
from pages.parts.shared.workspace import linked_run, open_in_explore, start_solve, workspace
from pages.parts.solve.head_start import head_start
from pages.parts.solve.options import solve_options
from pages.parts.solve.progress import growing_front, no_plan
from solver.plans.wording import counted
from solver.workspace.records import Run


def follow(run: Run) -> None:
    st.header(plain(run.name), anchor=False)
    # Once only, or the browser's Back button would lead straight to Explore again.
    arrived = st.session_state.setdefault("arrived", set())
    if run.kind == "backtest":
        go_to("forecast", run=run.id)
    elif run.active:
        growing_front(run)
    elif run.kind == "sweep":
        go_to("whatif", sweep=run.id)
    elif not run.n_plans:
        no_plan(run)
    elif run.id not in arrived:
        arrived.add(run.id)
        open_in_explore(run.id)
    else:
        st.success(plain(run.message))
        st.page_link("pages/explore.py", label="Explore its plans", query_params={"run": str(run.id)})


def ask() -> None:
    scenario = current_scenario()
    st.header(f"Solve: {plain(scenario.settings.name)}" if scenario else "Solve", anchor=False)
    for run in workspace().active_runs()[:3]:
        label = f"{plain(run.name)} is being solved. Watch it."
        st.page_link(
            "pages/solve.py", label=label, icon=":material/timer:", query_params={"run": str(run.id)}
        )
    if scenario is None:
        st.info("There is nothing to solve yet. Open an example, or complete your own data.")
        st.page_link("pages/start.py", label="See the examples", icon=":material/home:")
        st.page_link("pages/data.py", label="Go to your data", icon=":material/table:")
        return
    settings = scenario.settings
    sizes = counted(scenario.n_retailers, "retailer"), amount(scenario.n_periods, settings.period)
    st.caption(plain(f"{', '.join(sizes)}, demand of {amount(scenario.demand.sum(), settings.unit)}."))
    options = solve_options(scenario)
    request = head_start(scenario, options) if options else {}
    if st.button("Find plans", type="primary", icon=":material/play_arrow:", disabled=options is None):
        start_solve(scenario, options, request=request)


enter()
with st.container(horizontal_alignment="center"), st.container(width=860):
    if linked := linked_run():
        follow(linked)
    else:
        ask()
