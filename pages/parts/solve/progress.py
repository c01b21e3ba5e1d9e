"""A run while it is being solved, and the way forward when it ends without a plan."""

from dataclasses import replace

import streamlit as st

from pages.parts.shared.charts.fronts import overlay_fronts
from pages.parts.shared.draft import open_draft
from pages.parts.shared.navigation import go_to
from pages.parts.shared.progress import REFRESH_SECONDS, progress_bar, run_while, watch
from pages.parts.shared.rounds import rounds_panel, rounds_problems
from pages.parts.shared.text import plain, showing_problems
from pages.parts.shared.visitor import fragment
from pages.parts.shared.workspace import review_of, scenario_of, start_solve, workspace
from solver.inputs.tables.edit import Change, apply_changes
from solver.plans.objectives import is_weekly
from solver.plans.wording import counted
from solver.scenario.build import build_scenario
from solver.workspace.last_front import STARTS_FROM
from solver.workspace.records import Run

LONGER = 4
CAN_CLOSE = "You can close this tab: the run goes on, and is kept under Runs."


def growing_front(run: Run) -> None:
    if run.status == "queued":
        watch(run)
        st.caption(CAN_CLOSE)
    else:
        _growing(run.id)


@fragment(REFRESH_SECONDS)
def _growing(run_id: int) -> None:
    run = run_while(run_id, "running")
    progress_bar(run)
    plans = workspace().measures(run_id)
    found = f"{counted(len(plans), 'plan')} so far" if plans else "No plans yet"
    start = f", starting from run {run.request[STARTS_FROM]}" if STARTS_FROM in run.request else ""
    st.caption(f"{found}{start}. {CAN_CLOSE}")
    if plans:
        overlay_fronts({"So far": plans}, run.options.objectives, scenario_of(run).settings, "growing")


def no_plan(run: Run) -> None:
    obstacles = workspace().obstacles(run.id)
    changes = [change for obstacle in obstacles for change in obstacle.changes]
    refused = not obstacles and _has_refused_rounds(run)
    if refused:
        rounds_panel(scenario_of(run))
    elif obstacles:
        title = "No plan can meet these limits" if run.outcome == "infeasible" else "No plan was found"
        st.subheader(title, anchor=False)
        with st.container(border=True, height=320 if len(obstacles) > 8 else "content"):
            st.markdown("\n".join(f"- {plain(obstacle.message)}" for obstacle in obstacles))
    else:
        st.subheader("There is no plan to show", anchor=False)
        (st.error if run.status == "failed" else st.warning)(
            "  \n".join(map(plain, run.message.splitlines()))
        )
    with st.container(horizontal=True):
        if changes and st.button("Apply and solve again", type="primary", icon=":material/build:"):
            _mend(run, changes)
        if refused and st.button("Plan the rounds anew", type="primary", icon=":material/alt_route:"):
            _mend(run, [Change.of_setting("keep_rounds", "no")])
        if run.kind == "solve" and not refused:
            _retry_button(run, primary=not changes)
        for label, page in (("Edit the data", "data"), ("Change the options", "solve")):
            if st.button(label):
                open_draft(review_of(run))
                go_to(page)
    if changes:
        with st.expander(f"What would change ({len(changes)})"):
            st.dataframe([_described(change) for change in changes], hide_index=True)


def _has_refused_rounds(run: Run) -> bool:
    objectives = run.options.objectives
    if run.status != "failed" or not is_weekly(objectives) or "changes" in objectives:
        return False
    scenario = review_of(run).scenario
    keeps = scenario is not None and scenario.settings.keep_rounds
    return keeps and any(problem.severity == "error" for problem in rounds_problems(scenario))


def _described(change: Change) -> dict[str, str]:
    where = ", ".join(f"{key} {value}" for key, value in change.keys.items())
    return {
        "Table": change.table,
        "Row": where,
        "Column": change.column,
        "New value": str(change.value) or "blank",
    }


def _mend(run: Run, changes: list[Change]) -> None:
    with showing_problems():
        scenario = build_scenario(apply_changes(workspace().tables(run.id), changes))
        open_draft(scenario.tables)
        start_solve(scenario, run.options)


def _retry_button(run: Run, primary: bool) -> None:
    if run.outcome == "infeasible":
        return
    ran_out = run.outcome == "no_plan"
    label = f"Search {LONGER} times longer" if ran_out else "Solve again"
    if st.button(label, type="primary" if primary else "secondary"):
        seconds = run.options.time_limit * (LONGER if ran_out else 1)
        start_solve(scenario_of(run), replace(run.options, time_limit=seconds), name=run.name)
