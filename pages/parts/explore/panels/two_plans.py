"""Two plans of one front side by side, with what differs."""

import pandas as pd
import streamlit as st

from pages.parts.explore.route_map import choose_period, route_map
from pages.parts.explore.view import PlanView, view_of
from pages.parts.shared.text import (
    amount,
    difference_text,
    measure_text,
    plain,
    trade_text,
    useful_measures,
)
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left, width_of
from pages.parts.shared.workspace import OpenRun
from solver.decide.whatif.differences import Differences, plan_differences
from solver.plans.measures import MEASURES
from solver.plans.wording import differs


@fragment()
def side_by_side_panel(open_run: OpenRun, view: PlanView) -> None:
    scenario, front, index = open_run.scenario, open_run.front, view.number - 1
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Plan {view.number}** against", width="content")
        other = st.selectbox(
            "The other plan",
            [other for other in range(len(front)) if other != index],
            format_func=lambda other: _label(open_run, other),
            key=f"other-{open_run.run.id}",
            label_visibility="collapsed",
            width=330,
        )
        part = st.segmented_control(
            "Show",
            ["Figures", "Decisions", "Maps"],
            default="Figures",
            required=True,
            label_visibility="collapsed",
        )
    found = plan_differences(scenario, view.plan, front[other].plan)
    trade = trade_text(front[index].measures, front[other].measures, front.objectives, scenario.settings)
    st.markdown(f"**Going to plan {other + 1}:** {plain(trade)}")
    st.caption(plain(" · ".join(fact.removesuffix(".") for fact in found.summary)))
    titles = {"first": f"Plan {view.number}", "second": f"Plan {other + 1}"}
    if part == "Figures":
        st.dataframe(_figures(view, found).rename(columns=titles), hide_index=True, height="content")
    elif part == "Decisions":
        st.dataframe(
            _decisions(view, found).rename(columns=titles),
            hide_index=True,
            height=_height(len(found.decisions)),
        )
    else:
        period = choose_period(view)
        for column, shown in zip(st.columns(2), (view, view_of(open_run, other)), strict=True):
            with column:
                st.markdown(f"**Plan {shown.number}**")
                route_map(shown, period, width_of(0.31), height_left(520, least=300))


def _height(rows: int) -> int:
    return min(35 * rows + 38, height_left(420, least=300))


def _label(open_run: OpenRun, index: int) -> str:
    measures, settings = open_run.front[index].measures, open_run.scenario.settings
    figures = (measure_text(name, measures[name], settings) for name in open_run.front.objectives)
    return f"Plan {index + 1}: {', '.join(figures)}"


def _figures(view: PlanView, found: Differences) -> pd.DataFrame:
    settings = view.scenario.settings
    rows = []
    for name in useful_measures(view.scenario):
        first, second, _ = found.measures.loc[[name]].to_numpy()[0].tolist()
        change = difference_text(name, first, second, settings) if differs(first, second) else ""
        both = (measure_text(name, value, settings) for value in (first, second))
        rows.append((MEASURES[name].label, *both, change))
    for item, first, second, change in found.costs.itertuples():
        if differs(first, second):
            both = (amount(value, settings.currency) for value in (first, second))
            size = amount(abs(change), settings.currency)
            rows.append((f"Cost of {item.lower()}", *both, f"{size} {'more' if change > 0 else 'less'}"))
    return pd.DataFrame(rows, columns=["Figure", "first", "second", "Difference"])


def _decisions(view: PlanView, found: Differences) -> pd.DataFrame:
    periods = view.periods
    when = ["Throughout" if pd.isna(period) else periods[period - 1] for period in found.decisions["period"]]
    return found.decisions.assign(period=when).rename(columns={"period": "When", "decision": "Decision"})
