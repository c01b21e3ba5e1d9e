"""Two plans of one front side by side, with what differs."""

from functools import partial

import pandas as pd
import streamlit as st

from pages.parts.explore.route_map import choose_period, route_map, weekday_map
from pages.parts.explore.view import PlanView, view_of
from pages.parts.explore.week.changes import show_changes
from pages.parts.explore.week.rounds import choose_weekday
from pages.parts.shared.text import (
    amount,
    difference_text,
    measure_text,
    plain,
    trade_text,
    useful_measures,
    weekly_measures,
)
from pages.parts.shared.visitor import fragment
from pages.parts.shared.widgets import bound_drop_down, segments
from pages.parts.shared.window import height_left, width_of
from pages.parts.shared.workspace import OpenRun
from solver.decide.week.changes import changed_runs, changes_by_shop
from solver.decide.week.timetable import standing_week
from solver.decide.whatif.differences import Differences, plan_differences
from solver.plans.measures import MEASURES
from solver.plans.wording import differs


@fragment()
def side_by_side_panel(open_run: OpenRun, view: PlanView) -> None:
    scenario, front, index = open_run.scenario, open_run.front, view.number - 1
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Plan {view.number}** against", width="content")
        key = f"other-{open_run.run.id}"
        others = {other: _label(open_run, other) for other in range(len(front)) if other != index}
        # The planner's pick is kept apart, so that it returns after they have stepped across it.
        picked = st.session_state.get(f"{key}-picked")
        other = picked if picked in others else min(others)
        keep = partial(st.session_state.__setitem__, f"{key}-picked")
        bound_drop_down("The other plan", others, key, other, keep, width=330)
        part = segments("Show", ["Figures", "Decisions", "Maps"], "two-plans-part", default="Figures")
    found = plan_differences(scenario, view.plan, front[other].plan, as_weeks=view.is_week)
    trade = trade_text(front[index].measures, front[other].measures, front.objectives, scenario.settings)
    st.markdown(f"**Going to plan {other + 1}:** {plain(trade)}")
    st.caption(plain(" · ".join(fact.removesuffix(".") for fact in found.summary)))
    titles = {"first": f"Plan {view.number}", "second": f"Plan {other + 1}"}
    if part == "Figures":
        st.dataframe(_figures(view, found).rename(columns=titles), hide_index=True, height="content")
    elif part == "Decisions" and view.is_week:
        _rounds_that_differ(view, view_of(open_run, other))
    elif part == "Decisions":
        height = min(35 * len(found.decisions) + 38, height_left(420, least=300))
        st.dataframe(_decisions(view, found).rename(columns=titles), hide_index=True, height=height)
    else:
        period, draw = (
            (choose_weekday(view), weekday_map) if view.is_week else (choose_period(view), route_map)
        )
        for column, shown in zip(st.columns(2), (view, view_of(open_run, other)), strict=True):
            with column:
                st.markdown(f"**Plan {shown.number}**")
                draw(shown, period, (width_of(0.31), height_left(520, least=300)))


def _rounds_that_differ(view: PlanView, other: PlanView) -> None:
    first, second = (standing_week(one.evaluation)[0] for one in (view, other))
    titles = {"name": "Shop", "before": f"Plan {view.number}", "after": f"Plan {other.number}"}
    shops = changes_by_shop(view.scenario, first.rounds, second.rounds)
    runs = changed_runs(view.scenario, first, second)
    for table, columns in ((shops, titles), (runs, titles | {"name": "Days of making"})):
        if len(table):
            show_changes(table, columns, height_left(420, least=260))
    if not (len(shops) or len(runs)):
        st.caption("Both have the same visits and production days. They differ in how much is kept in hand.")


def _label(open_run: OpenRun, index: int) -> str:
    measures, settings = open_run.front[index].measures, open_run.scenario.settings
    figures = (measure_text(name, measures[name], settings) for name in open_run.front.objectives)
    return f"Plan {index + 1}: {', '.join(figures)}"


def _figures(view: PlanView, found: Differences) -> pd.DataFrame:
    settings = view.scenario.settings
    rows = []
    for name in (weekly_measures if view.is_week else useful_measures)(view.scenario):
        first, second, _ = found.measures.loc[[name]].to_numpy()[0].tolist()
        change = difference_text(name, first, second, settings) if differs(first, second) else ""
        both = (measure_text(name, value, settings) for value in (first, second))
        rows.append((MEASURES[name].label, *both, change))
    for item, first, second, change in found.costs.itertuples():
        if differs(first, second):
            both = (amount(value, settings.currency) for value in (first, second))
            difference = f"{amount(abs(change), settings.currency)} {'more' if change > 0 else 'less'}"
            rows.append((f"Cost of {item.lower()}" + " a week" * view.is_week, *both, difference))
    return pd.DataFrame(rows, columns=["Figure", "first", "second", "Difference"])


def _decisions(view: PlanView, found: Differences) -> pd.DataFrame:
    periods = view.periods
    when = ["Throughout" if pd.isna(period) else periods[period - 1] for period in found.decisions["period"]]
    return found.decisions.assign(period=when).rename(columns={"period": "When", "decision": "Decision"})
