"""Each vehicle's day, stop by stop, against the shops' windows."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.parts.explore.route_map import choose_period, route_title
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, show_chart
from pages.parts.shared.text import chart_text
from pages.parts.shared.visitor import fragment
from solver.decide.vehicle_names import vehicle_name
from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import Texts
from solver.plans.halts import halts
from solver.plans.wording import clock

MOST_ROWS = 60
ROW_HEIGHT, VEHICLE_HEIGHT = 22, 32
TICK_MINUTES = (15, 30, 60, 120, 180, 360, 720, 1440)


@fragment()
def timeline_panel(view: PlanView) -> None:
    """With shifts, all vehicles have a row each, and one vehicle has a row for each stop."""
    legs, plan = view.evaluation.legs, view.plan
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        period = choose_period(view)
        days = [day for day in plan.vehicle_days() if plan.routes[day[0]].period == period]
        if not plan.has_shifts:
            days.sort()
        names = [_vehicle_title(view, day) for day in days]
        driven = [np.concatenate([np.flatnonzero(legs.route == route) for route in day]) for day in days]
        whole_fleet = plan.has_shifts or sum(map(len, driven)) > MOST_ROWS
        if whole_fleet and days:
            options = {"All vehicles": None} | dict(zip(names, driven, strict=True))
            chosen = options[st.selectbox("Vehicle", list(options), label_visibility="collapsed", width=220)]
            whole_fleet, driven = (True, driven) if chosen is None else (False, [chosen])
    if not days:
        st.caption("No vehicle leaves in this period.")
        return
    shown = np.concatenate(driven)
    if whole_fleet:
        row = np.repeat(np.arange(len(days)), list(map(len, driven)))
        show_chart(_timeline(view, shown, row, names), "timeline", 110 + VEHICLE_HEIGHT * len(days))
    else:
        show_chart(_by_stop(view, shown), "timeline", 110 + ROW_HEIGHT * len(shown))


def _vehicle_title(view: PlanView, day: list[int]) -> str:
    route = view.plan.routes[day[0]]
    if route.number is None:
        return route_title(view, day[0])
    return vehicle_name(view.scenario, route.vehicle, route.number)


def _by_stop(view: PlanView, chosen: Ints) -> go.Figure:
    legs, names, first = view.evaluation.legs, view.scenario.sites.names, view.scenario.n_plants

    def title(leg: int) -> str:
        name = names[legs.site[leg]]
        if legs.stop[leg] == 1:
            return f"{route_title(view, legs.route[leg])}: {name}"
        return name if legs.site[leg] >= first else f"Back at {'the plant' if first == 1 else name}"

    figure = _timeline(view, chosen, np.arange(len(chosen)), list(map(title, chosen)))
    for row in np.flatnonzero(legs.site[chosen] < first)[:-1]:
        figure.add_shape(
            type="line", xref="paper", x0=0, x1=1, y0=row + 0.5, y1=row + 0.5, line_color=GREY, line_width=1
        )
    return figure


def _timeline(view: PlanView, chosen: Ints, row: Ints, rows: list[str]) -> go.Figure:
    """Each of the chosen legs goes in its `row`. Windows show where each has its own."""
    legs, sites = view.evaluation.legs, view.scenario.sites
    site, late, period = legs.site[chosen], legs.late[chosen], legs.period[chosen]
    setting_off, arrival = legs.setting_off[chosen], legs.arrival[chosen]
    at_shop = site >= view.scenario.n_plants
    start, end = legs.service_start[chosen], legs.departure[chosen] - legs.break_after[chosen] * at_shop
    opens, closes = sites.opens_on[site, period], sites.closes_on[site, period]
    windows = np.isfinite(closes) & (len(rows) == len(chosen))
    loading = setting_off - sites.service_minutes[legs.origin[chosen]]
    loads = (legs.stop[chosen] == 1) & (loading < setting_off)
    earliest, latest = loading.min(), max(end.max(), closes[windows & at_shop].max(initial=0)) + 15
    places = np.array(sites.names, object)[site]
    routes = np.array([route_title(view, route) for route in legs.route[chosen]], object)
    spans = [
        ("Window", opens, closes, windows, "rgba(138, 150, 145, 0.22)", 0.85, places),
        ("Loading", loading, setting_off, loads, PURPLE, 0.6, routes),
        ("Driving", setting_off, arrival, arrival > setting_off, BLUE, 0.2, places),
        ("Waiting", arrival, start, start > arrival + 1e-6, ORANGE, 0.2, places),
        ("Unloading", start, end, ~late & at_shop, GREEN, 0.6, places),
        ("Late", start, end, late, RED, 0.6, places),
    ]
    bars = [
        _spans(name, begins[where], ends[where], row[where], about[where], shade, width)
        for name, begins, ends, where, shade, width, about in spans
    ]
    if rests := [halt for halt in halts(view.scenario, legs, chosen) if halt.reason == "break"]:
        at = np.array([chosen.tolist().index(halt.leg) for halt in rests])
        begins, ends = np.array([(halt.start, halt.end) for halt in rests]).T
        bars.append(_spans("Break", begins, ends, row[at], places[at], GREY, 0.6))
    layout = {
        "barmode": "overlay",
        "xaxis": clock_axis(earliest, latest, 10) | {"range": [earliest - 10, latest]},
        "yaxis": rows_axis(rows),
    }
    return go.Figure([bar for bar in bars if len(bar.y)], layout)


def clock_axis(earliest: float, latest: float, most_steps: int) -> dict[str, Any]:
    step = next((step for step in TICK_MINUTES if (latest - earliest) / step <= most_steps), TICK_MINUTES[-1])
    ticks = np.arange(earliest // step * step, latest + step, step).tolist()
    return {"tickvals": ticks, "ticktext": list(map(clock, ticks)), "showgrid": True, "fixedrange": True}


def rows_axis(rows: list[str]) -> dict[str, Any]:
    """The first is on top."""
    ticks = {"tickvals": list(range(len(rows))), "ticktext": list(map(chart_text, rows))}
    return ticks | {"range": [len(rows) - 0.5, -0.5], "fixedrange": True}


def _spans(
    name: str, start: Floats, end: Floats, row: Ints, about: Texts, shade: str, width: float
) -> go.Bar:
    return go.Bar(
        name=name,
        base=start,
        x=np.maximum(end - start, 2.0),  # a stop that takes no time must still show
        y=row,
        orientation="h",
        width=width,
        marker={"color": shade, "line": {"width": 0}},
        hovertext=[
            f"{chart_text(what)}<br>{name}: {clock(begins)} to {clock(ends)}"
            for what, begins, ends in zip(about, start, end, strict=True)
        ],
        hoverinfo="text",
    )
