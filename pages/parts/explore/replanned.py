"""How a replanned plan differs from the one that it replaces."""

import streamlit as st

from pages.parts.shared.text import amount, plain, trade_text
from pages.parts.shared.workspace import OpenRun, opened, workspace
from solver.plans.plan import Plan
from solver.plans.wording import counted, differs, listing


def against_old_plan(open_run: OpenRun, index: int) -> None:
    """Nothing, unless the run is a replan whose original can still be opened."""
    request, scenario = open_run.run.request, open_run.scenario
    if "replan_of" not in request or workspace().run(request["replan_of"]) is None:
        return
    earlier = opened(request["replan_of"])
    old, new = earlier.front[request["old_plan"]], open_run.front[index]
    shared = [name for name in open_run.front.objectives if name in old.measures]
    before, after = _visits(old.plan), _visits(new.plan)
    changes = [
        f"{counted(len(visits), 'visit')} {word}"
        for word, visits in (("added", after - before), ("dropped", before - after))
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
    st.markdown(f"**{title}:** {plain(trade)} It has {plain(listing(changes))}.")


def _visits(plan: Plan) -> set[tuple[int, int]]:
    return {(route.period, site) for route in plan.routes for site in route.stops}
