"""Several runs' fronts on one chart, with the indicators that rank them."""

from collections.abc import Sequence
from itertools import combinations

import pandas as pd
import streamlit as st

from pages.parts.shared.charts.fronts import ON_COMING_DAYS, chart_axes, overlay_fronts
from pages.parts.shared.text import showing_problems
from pages.parts.shared.workspace import scenario_of, workspace
from solver.plans.front.indicators import INDICATORS, compare_fronts
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly, shared_objectives
from solver.workspace.records import Run


def compare_runs(runs: Sequence[Run]) -> None:
    by_label = {f"Run {run.id}: {run.name} ({run.options.method})": run for run in runs}
    if len(by_label) < 2:
        st.info("Solve at least twice, and you can compare the fronts here.")
        return
    alike = [label for label, run in by_label.items() if run.inputs == runs[0].inputs][:3]
    labels = st.multiselect("Runs to compare", list(by_label), alike, max_selections=8)
    if not labels:
        return
    first = by_label[labels[0]]
    if len({by_label[label].inputs for label in labels}) > 1:
        st.caption("These runs have different data. The objectives and units are those of the first.")
    fronts = {label: workspace().measures(by_label[label].id) for label in labels}
    plans = [plan for front in fronts.values() for plan in front]
    objectives = shared_objectives(scenario_of(first), first.options.objectives, plans)
    if is_weekly(first.options.objectives) and not is_weekly(objectives):
        st.caption(ON_COMING_DAYS)
    overlay_fronts(fronts, objectives, scenario_of(first).settings, "rivals", _choose_axes(objectives))
    with showing_problems():
        table = compare_fronts({label: pd.DataFrame(plans) for label, plans in fronts.items()}, objectives)
        columns = {
            key: st.column_config.NumberColumn(label, help=meaning, format="%.4g")
            for key, (label, meaning) in INDICATORS.items()
        }
        st.dataframe(table.rename_axis("Run"), column_config=columns, placeholder="–")


def _choose_axes(objectives: Sequence[str]) -> tuple[str, str]:
    if len(objectives) < 3:
        return chart_axes(objectives)
    pair = st.radio(
        "Show",
        list(combinations(objectives, 2)),
        format_func=lambda names: " and ".join(MEASURES[name].label.lower() for name in names).capitalize(),
        horizontal=True,
    )
    return chart_axes(pair)
