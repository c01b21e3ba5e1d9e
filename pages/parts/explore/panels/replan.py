"""Carrying on from part of a plan: solve its later periods again, or start the next horizon."""

import hashlib

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.shared.draft import open_draft
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import period_name, plain, plural, show_problems
from pages.parts.shared.time_budget import time_budget
from pages.parts.shared.window import height_left
from pages.parts.shared.workspace import linked_run, start_solve
from solver.decide.replanning.given_demand import forecast
from solver.decide.replanning.horizon import next_horizon
from solver.decide.replanning.replan import with_later_demand
from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Floats
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.job.options import Options
from solver.plans.front.front import Front
from solver.plans.objectives import dated_objectives, is_weekly
from solver.plans.plan import Plan
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario


def replan_panel(scenario: Scenario, front: Front, index: int) -> None:
    plan = front[index].plan
    with st.container(horizontal=True, gap="large", vertical_alignment="bottom"):
        done = st.selectbox(
            "The plan is carried out up to and including",
            range(1, scenario.n_periods + 1),
            format_func=lambda count: period_name(scenario, count - 1),
            width=300,
        )
        following = st.button(
            "Start the next horizon from there",
            icon=":material/skip_next:",
            help="Opens a new scenario that starts with this plan's stock, crates and backorders. "
            "Past the old horizon, demand repeats from its start, for you to replace.",
        )
    try:
        if following:
            name = f"{scenario.settings.name}, after {period_name(scenario, done - 1)}"
            open_draft(apply_changes(next_horizon(scenario, plan, done), [Change.of_setting("name", name)]))
            go_to("data")
        if done < scenario.n_periods:
            _solve_the_rest(scenario, plan, done, front.objectives)
    except InputError as error:
        show_problems(error.problems)


def _solve_the_rest(scenario: Scenario, plan: Plan, locked: int, objectives: tuple[str, ...]) -> None:
    units = plain(plural(scenario.settings.unit))
    st.markdown(f"**Or change the later demand ({units}), and plan the rest again**")
    if is_weekly(objectives):
        st.caption("This gives plans for the coming days, and not standing weeks.")
    likely = _edit_demand(scenario, locked)
    with st.container(horizontal=True, gap="medium", vertical_alignment="bottom"):
        change = st.number_input("Then change all of it by (%)", -100, 500, 0, 5, width=190)
        seconds = time_budget("replan")
        asked = st.button("Plan the rest", type="primary", icon=":material/play_arrow:")
    if asked:
        changed = build_scenario(with_later_demand(scenario, locked, likely * (1 + change / 100)))
        run = linked_run()
        options = Options(objectives=dated_objectives(changed, objectives), time_limit=seconds)
        name = (
            f"{run.name if run else scenario.settings.name}, replanned from {period_name(scenario, locked)}"
        )
        start_solve(changed, options, kind="replan", name=name, request={"locked": locked}, start=[plan])


def _edit_demand(scenario: Scenario, locked: int) -> Floats:
    """[retailer, product, period] for the open periods, as the planner leaves it."""
    likely = forecast(scenario)[1, 1:, :, locked:]
    periods = [period_name(scenario, period) for period in range(locked, scenario.n_periods)]
    table = pd.DataFrame(likely.reshape(-1, len(periods)), columns=periods)
    if scenario.n_products > 1:
        table.insert(0, "Product", np.tile(scenario.products.ids, scenario.n_retailers))
    table.insert(0, "Retailer", np.repeat(scenario.sites.names[1:], scenario.n_products))
    edited = st.data_editor(
        table,
        height=min(30 * len(table) + 36, height_left(490, least=246)),
        row_height=30,
        hide_index=True,
        disabled=["Retailer", "Product"],
        column_config={period: st.column_config.NumberColumn(min_value=0) for period in periods},
        # A key of its own for each table, or edits would carry over to another run's.
        key=f"replan-demand-{hashlib.sha256(likely.tobytes()).hexdigest()[:12]}",
    )
    return edited[periods].fillna(0).to_numpy(float).reshape(likely.shape)
