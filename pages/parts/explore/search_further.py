"""Spending more time on a front."""

from dataclasses import replace

import streamlit as st

from pages.parts.shared.time_budget import time_budget
from pages.parts.shared.workspace import OpenRun, start_solve
from solver.plans.front.choose import steps
from solver.workspace.mornings import carried

MORE_POINTS = 5


def search_further_menu(open_run: OpenRun, index: int) -> None:
    """A new run starts from this one's plans, so this one stays as it is."""
    run, scenario, front = open_run.run, open_run.scenario, open_run.front
    if run.kind == "replan":
        return  # a further search would not keep the locked periods
    with st.popover("Search further", icon=":material/manage_search:"):
        seconds = time_budget("further")
        # Another seed, or the search would only retrace its steps.
        options = replace(
            run.options, method="auto", variant=None, time_limit=seconds, seed=run.options.seed + 1
        )
        options = replace(options, iterations=None, points=max(options.points, len(front)))
        details = {"name": run.name, "front": front.solutions}
        if st.button("Keep improving", help="Search on from these plans. The front can only get better."):
            start_solve(scenario, options, kind="improve", request=carried(run.request), **details)
        neighbours = [step for step in steps(front, scenario.settings) if index in (step.start, step.end)]
        for step in neighbours[:2]:
            if st.button(f"Find more plans between {step.start + 1} and {step.end + 1}"):
                wider = replace(options, points=len(front) + MORE_POINTS)
                request = carried(run.request) | {"first": step.start, "second": step.end}
                start_solve(scenario, wider, kind="between", request=request, **details)
