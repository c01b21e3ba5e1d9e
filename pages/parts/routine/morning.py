"""From a run's chosen plan and the morning's files to the next day's run."""

from dataclasses import replace

import streamlit as st

from pages.parts.shared.draft import open_draft
from pages.parts.shared.text import long_period_name, plain, show_problems
from pages.parts.shared.workspace import OpenRun, opened, start_solve, workspace
from solver.inputs.schema.problems import InputError
from solver.routine.next_day import next_day, sales_and_count
from solver.routine.trade_off import trade_off_of


def next_day_card() -> None:
    """For the newest run that was planned from past sales, if there is one."""
    if (run := workspace().newest_forecast()) and (open_run := opened(run.id)).scenario.is_forecast:
        with st.container(border=True, gap="xsmall"):
            st.markdown(f"**Carry on from {plain(run.name)}**")
            next_day_form(open_run, open_run.usual_choice)


def next_day_form(open_run: OpenRun, index: int) -> None:
    run, scenario, front = open_run.run, open_run.scenario, open_run.front
    label = f"Sales from {long_period_name(scenario, 0)} on, and this morning's stock count if you have one"
    dropped = st.file_uploader(label, accept_multiple_files=True, key=f"morning-{run.id}")
    with st.container(horizontal=True, vertical_alignment="center"):
        asked = st.button("Plan the next day", type="primary", icon=":material/skip_next:")
        st.caption(
            f"Plan {index + 1} is taken as carried out, and its trade-off is kept. "
            "Stock that you have not counted is estimated.",
            width="stretch",
        )
    if not asked:
        return
    try:
        today = next_day(
            scenario, front[index].plan, *sales_and_count({file.name: file.getvalue() for file in dropped})
        )
    except InputError as error:
        show_problems(error.problems)
        return
    trade_off = trade_off_of(scenario, front, index, run.request.get("trade_off"))
    request = {"trade_off": dict(trade_off), "follows": run.id, "carried_out": index}
    open_draft(today.tables)
    name = f"{today.settings.name}, {long_period_name(today, 0)}"
    start_solve(today, replace(run.options, objectives=front.objectives), name=name, request=request)
