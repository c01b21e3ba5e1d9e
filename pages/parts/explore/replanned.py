"""How a replanned plan differs from the one that it replaces."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from pages.parts.shared.text import amount, plain, trade_text
from pages.parts.shared.workspace import OpenRun, open_in_explore, opened, reporting_problems, workspace
from solver.decide.replanning.changes import route_changes
from solver.decide.replanning.replan import with_routes_kept
from solver.methods.job.options import Options, Result
from solver.plans.plan import Plan
from solver.plans.wording import counted, differs, listing
from solver.scenario.scenario import Scenario


def against_old_plan(open_run: OpenRun, index: int) -> None:
    """Nothing, unless the run is a replan whose original can still be opened."""
    request, scenario = open_run.run.request, open_run.scenario
    if "replan_of" not in request or workspace().run(request["replan_of"]) is None:
        return
    earlier = opened(request["replan_of"])
    if request["old_plan"] >= len(earlier.front):  # it was edited by hand, and may have been again since
        return
    old, new = earlier.front[request["old_plan"]], open_run.front[index]
    shared = [name for name in open_run.front.objectives if name in old.measures]
    moved = route_changes(old.plan, new.plan, request["locked"])
    changes = [
        f"{counted(visits, 'visit')} {word}"
        for word, visits in (("added", moved.added), ("dropped", moved.dropped))
        if visits
    ] or ["the same visits"]
    for word, first, second in (
        ("made", old.plan.production["quantity"].sum(), new.plan.production["quantity"].sum()),
        ("demand", earlier.scenario.demand.sum(), scenario.demand.sum()),
    ):
        if differs(first, second):
            size = amount(abs(second - first), scenario.settings.unit)
            changes.append(f"{size} {'more' if second > first else 'less'} {word}")
    trade = trade_text(old.measures, new.measures, shared, scenario.settings)
    title = f"Against the old plan (run {earlier.run.id}, plan {request['old_plan'] + 1})"
    routes = f"keeps {moved.kept:,} of {counted(moved.routes, 'later route')}, and " * bool(moved.routes)
    st.markdown(f"**{title}:** {plain(trade)} It {routes}has {plain(listing(changes))}.")
    if moved.kept < moved.routes or moved.added:
        _offer_old_routes(open_run, index, old.plan)


def _offer_old_routes(open_run: OpenRun, index: int, old: Plan) -> None:
    run, scenario, front = open_run.run, open_run.scenario, open_run.front
    fitted = _fitted(run.id, run.created, open_run, old)
    if not len(fitted.front):
        st.caption("No quantities were found that keep every rule on the old routes.")
        return
    trade = trade_text(fitted.front[0].measures, front[index].measures, front.objectives, scenario.settings)
    st.markdown(f"**Against the old routes with new quantities:** {plain(trade)}")
    if st.button("Keep the old routes instead"):
        open_with_routes_kept(scenario, run.options, fitted, run.name, run.request)


@st.cache_resource(show_spinner=False, max_entries=8)
def _fitted(run: int, created: float, _replan: OpenRun, _old: Plan) -> Result:
    return with_routes_kept(_replan.scenario, _old, _replan.run.request["locked"], _replan.run.options)


def open_with_routes_kept(
    scenario: Scenario, options: Options, fitted: Result, name: str, request: Mapping[str, Any]
) -> None:
    """Stores the fitted plan as a replan of its own, and shows it."""
    with reporting_problems():
        run = workspace().add_run(
            f"{name}, routes kept",
            scenario.tables,
            options,
            kind="replan",
            request=request,
            front=fitted.front.solutions,
            ending=(fitted.status, fitted.message),
        )
        open_in_explore(run)
