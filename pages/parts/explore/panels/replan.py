"""Carrying on from part of a plan: solve its later periods again, or start the next horizon."""

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.explore.replanned import open_with_routes_kept
from pages.parts.shared.draft import open_draft
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import period_name, plain, plural, showing_problems
from pages.parts.shared.time_budget import time_budget
from pages.parts.shared.window import height_left
from pages.parts.shared.workspace import OpenRun, start_solve
from solver.decide.replanning.given_demand import forecast
from solver.decide.replanning.horizon import next_horizon
from solver.decide.replanning.replan import with_later_demand, with_routes_kept
from solver.inputs.schema.types import Floats
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.job.options import Options
from solver.plans.objectives import dated_objectives, is_weekly
from solver.plans.wording import counted
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario


def replan_panel(open_run: OpenRun, index: int) -> None:
    scenario, plan = open_run.scenario, open_run.front[index].plan
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        done = st.selectbox(
            "The plan is carried out up to and including",
            range(1, scenario.n_periods + 1),
            format_func=lambda count: period_name(scenario, count - 1),
            width=300,
            key=f"replan-done-{open_run.run.id}",
            persist_state="session",
        )
        following = st.button(
            "Start the next horizon from there",
            icon=":material/skip_next:",
            help="Opens a new scenario that starts with this plan's stock, crates and backorders. "
            "Past the old horizon, demand repeats from its start, for you to replace.",
        )
    with showing_problems():
        if following:
            name = f"{scenario.settings.name}, after {period_name(scenario, done - 1)}"
            open_draft(apply_changes(next_horizon(scenario, plan, done), [Change.of_setting("name", name)]))
            go_to("data")
        if done < scenario.n_periods:
            _solve_the_rest(open_run, index, done)


def _solve_the_rest(open_run: OpenRun, index: int, locked: int) -> None:
    scenario, run, objectives = open_run.scenario, open_run.run, open_run.front.objectives
    units = plain(plural(scenario.settings.unit))
    st.markdown(f"**Or change the later demand ({units}), and plan the rest again**")
    if is_weekly(objectives):
        st.caption("This gives plans for the coming days, and not standing weeks.")
    likely = _edit_demand(scenario, run.id, locked)
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        label, key = "Then change all of it by (%)", f"replan-change-{run.id}"
        change = st.number_input(label, -100, 500, 0, 5, width=190, key=key, persist_state="session")
        seconds = time_budget("replan")
        asked = st.button("Plan the rest", type="primary", icon=":material/play_arrow:")
        keeps = st.button("Keep the routes", help="Changes only the quantities, as far as the demand needs.")
    if asked or keeps:
        changed = build_scenario(with_later_demand(scenario, locked, likely, 1 + change / 100))
        options = Options(objectives=dated_objectives(changed, objectives), time_limit=seconds)
        name = f"{run.name}, replanned from {period_name(scenario, locked)}"
        request = {"locked": locked, "replan_of": run.id, "old_plan": index}
        plan = open_run.front[index].plan
        if asked:
            start_solve(changed, options, kind="replan", name=name, request=request, start=[plan])
        elif len((fitted := with_routes_kept(changed, plan, locked, options)).front):
            open_with_routes_kept(changed, options, fitted, name, request)
        else:
            st.warning(fitted.message)


def _edit_demand(scenario: Scenario, run: int, locked: int) -> Floats:
    """[retailer, product, period] for the open periods, as the planner leaves it.

    What was typed outlives the grid, which forgets it when the day or the tab changes.
    """
    state, given = st.session_state, forecast(scenario)[1, scenario.n_plants :]
    kept = state.setdefault(f"replan-typed-{run}", {"typed": given.copy(), "resets": 0})
    key = f"replan-demand-{run}-{locked}-{kept['resets']}"
    if key not in state or kept.get("grid") != key:  # a grid that is fed its own output drops edits
        kept.update(grid=key, shown=kept["typed"][..., locked:].copy())
    likely = kept["shown"]
    periods = [period_name(scenario, period) for period in range(locked, scenario.n_periods)]
    table = pd.DataFrame(likely.reshape(-1, len(periods)), columns=periods)
    if scenario.n_products > 1:
        table.insert(0, "Product", np.tile(scenario.products.ids, scenario.n_retailers))
    table.insert(0, "Retailer", np.repeat(scenario.sites.names[scenario.n_plants :], scenario.n_products))
    edited = st.data_editor(
        table,
        height=min(30 * len(table) + 36, height_left(490, least=246)),
        row_height=30,
        hide_index=True,
        disabled=["Retailer", "Product"],
        column_config={period: st.column_config.NumberColumn(min_value=0) for period in periods},
        key=key,
    )
    typed = kept["typed"][..., locked:]
    typed[:] = edited[periods].fillna(0).to_numpy(float).reshape(likely.shape)
    if count := int(np.count_nonzero(typed != given[..., locked:])):
        st.button(
            f"Take back {counted(count, 'typed figure')}",
            type="tertiary",
            icon=":material/undo:",
            on_click=lambda: kept.update(typed=given.copy(), resets=kept["resets"] + 1),
        )
    return typed.copy()
