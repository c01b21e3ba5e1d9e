"""Sweep one input over a range, and chart what it does to the measures."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.parts.shared.charts.figures import GREEN, axis, show_chart
from pages.parts.shared.charts.fronts import overlay_fronts
from pages.parts.shared.progress import watch
from pages.parts.shared.tables import csv_button
from pages.parts.shared.text import (
    file_stem,
    first_problem,
    measure_scale,
    measure_title,
    number,
    plain,
    showing_problems,
    weekly_measures,
)
from pages.parts.shared.visitor import person
from pages.parts.shared.window import height_left
from pages.parts.shared.workspace import scenario_of, submit, workspace
from pages.parts.whatif.changed_copy import lever_title
from solver.decide.whatif.levers import Lever, levers_of, options_for, plain_inputs, single_value
from solver.decide.whatif.sweep import SweepPoint, sweep_table, sweep_variants
from solver.plans.measures import MEASURES
from solver.plans.objectives import is_weekly
from solver.plans.wording import listing
from solver.scenario.scenario import Scenario
from solver.workspace.records import Run
from solver.workspace.team.serving import Serving
from solver.workspace.work.sweeps import sweep_points

MOST_STEPS = 25


def sweep_form(base: Run) -> None:
    scenario = scenario_of(base)
    inputs = plain_inputs(scenario)
    name = st.selectbox("Input", list(inputs), format_func=inputs.__getitem__)
    now = single_value(scenario, name)
    values = _ask_values(scenario, name, now)
    seconds = st.number_input("Seconds for each value", 1, 3600, 10)
    scheduler = _ask_scheduler() if person().is_admin and not Serving.current().scheduler else ""
    if not st.button("Run the sweep", type="primary", icon=":material/play_arrow:", disabled=not values):
        return
    factor = now is None
    values = [value / 100 for value in values] if factor else values
    with showing_problems():
        sweep_variants(scenario, name, [min(values), max(values)], factor)
        request = {"input": name, "values": values, "factor": factor, "scheduler": scheduler.strip() or None}
        options = replace(options_for(scenario, [name], base.options), time_limit=seconds, iterations=None)
        title = f"{base.name}: sweep of {inputs[name].lower()}"
        if run := submit(scenario, options, kind="sweep", name=title, request=request):
            st.query_params["sweep"] = str(run)
            st.rerun()


def _ask_scheduler() -> str:
    with st.expander("Run on a Dask cluster"):
        return st.text_input(
            "Scheduler address",
            placeholder="tcp://host:8786",
            help="Leave it blank to use this computer. The cluster's workers need FreshRoute installed.",
        )


def _ask_values(scenario: Scenario, name: str, now: float | None) -> list[float]:
    lever = levers_of(scenario)[name]
    whole = lever.column.kind == "whole" and now is not None
    low, high = _usual_range(name, lever, now, whole)
    least = None if lever.adds else 0.0
    key = f"{name}-{now}"
    with st.container(horizontal=True, wrap=False):
        start = st.number_input("From", least, value=low, format="%g", step=1.0, key=f"from-{key}")
        end = st.number_input("To", least, value=high, format="%g", step=1.0, key=f"to-{key}")
        count = st.number_input("Values", 2, MOST_STEPS, 5)
    steps = np.array([]) if start is None or end is None else np.linspace(start, end, count)
    values = sorted(set(steps.round(0 if whole else 6).tolist()))
    listed = "; ".join(map(number, values)) or "give a range"
    st.caption(plain(f"{lever_title(scenario, name, relative=now is None)}: {listed}."))
    return values


def _usual_range(
    name: str, lever: Lever, now: float | None, whole: bool
) -> tuple[float | None, float | None]:
    if now is None:
        return 80.0, 120.0
    if lever.adds or lever.stops is not None:
        return 0.0, 2.0
    if name == "caution" or lever.closes is not None or (lever.vehicle is not None and now == 1):
        return 0.0, 1.0
    if not now or not math.isfinite(now):
        return None, None
    return (max(now - 2, 1.0), now + 2) if whole else (now / 2, now * 1.5)


def sweep_results(run: Run | None) -> None:
    if run is None:
        st.info("Choose an input and a range. Each value is solved, and its best plan is charted here.")
        return
    if run.active:
        watch(run)
        return
    if run.status != "done":
        st.warning(plain(run.message))
    if not (points := sweep_points(workspace(), run.id)):
        return
    scenario, objectives = scenario_of(run), run.options.objectives
    relative = run.request.get("factor", False)
    title = lever_title(scenario, run.request["input"], relative)
    labels = [number(100 * point.value) + "%" if relative else number(point.value) for point in points]
    _explain_gaps(points, labels)
    if not any(len(point.result.front) for point in points):
        return
    views = [f"Best on {MEASURES[name].label.lower()}" for name in objectives]
    views += ["Balanced", "Whole fronts"] * (len(objectives) > 1)
    view = st.segmented_control("Show", views, default=views[0], required=True, label_visibility="collapsed")
    favoured = views.index(view)
    table = sweep_table(points, np.eye(len(objectives))[favoured] if favoured < len(objectives) else None)
    if view == "Whole fronts":
        name = levers_of(scenario)[run.request["input"]].label
        fronts = {
            f"{name} {label}": [plan.measures for plan in point.result.front]
            for label, point in zip(labels, points, strict=True)
        }
        overlay_fronts(fronts, objectives, scenario.settings, "sweep-fronts")
    else:
        _charts(table.assign(value=table["value"] * (100 if relative else 1)), title, objectives, scenario)
    _follow_up(run, labels, table)


def _charts(table: pd.DataFrame, title: str, objectives: tuple[str, ...], scenario: Scenario) -> None:
    shortage = ("service",) if scenario.allows_shortage else ()
    others = (
        weekly_measures(scenario) if is_weekly(objectives) else ("waste", *shortage, "trips", "cost", "age")
    )
    names = list(dict.fromkeys((*objectives, *others)))[:4]
    columns = st.columns(2)
    for index, name in enumerate(names):
        line = go.Scatter(
            x=table["value"],
            y=(table[name] * measure_scale(name)).round(6),
            name=MEASURES[name].label,
            mode="lines+markers",
            cliponaxis=False,
            marker={"color": GREEN, "size": 8},
            hovertemplate="%{x}: %{y}<extra></extra>",
        )
        layout = {
            "xaxis": axis(title, tickvals=table["value"] if len(table) <= 8 else None, fixedrange=True),
            "yaxis": axis(measure_title(name, scenario.settings), fixedrange=True),
        }
        if not table[name].any():
            layout["yaxis"]["rangemode"] = "nonnegative"
        if name == "trips" and table[name].max() - table[name].min() < 5:
            layout["yaxis"]["dtick"] = 1
        with columns[index % 2]:
            show_chart(go.Figure(line, layout), f"sweep-chart-{name}", height_left(348, least=420) // 2)


def _explain_gaps(points: list[SweepPoint], labels: list[str]) -> None:
    gaps: dict[str, list[str]] = {}
    for label, point in zip(labels, points, strict=True):
        if not len(point.result.front):
            gaps.setdefault(point.result.message, []).append(label)
    if gaps:
        lines = [
            f"**At {plain(listing(values))}:** {first_problem(reason)}" for reason, values in gaps.items()
        ]
        st.warning("  \n".join(lines))


def _follow_up(run: Run, labels: list[str], table: pd.DataFrame) -> None:
    steps = sorted(workspace().children(run.id), key=lambda step: step.request["value"])
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Explore the plans at", width="content")
        for label, step in zip(labels, steps, strict=True):
            address = {"run": str(step.id)}
            st.page_link("pages/explore.py", label=label, query_params=address, disabled=not step.n_plans)
        st.space("stretch")
        csv_button("All measures as CSV", table, file_stem(run.name))
