"""Each vehicle's day, stop by stop, against the shops' windows."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from pages.parts.explore.route_map import choose_period, route_title
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import BLUE, GREEN, GREY, ORANGE, RED, show_chart
from pages.parts.shared.text import chart_text
from solver.plan.wording import clock
from solver.scenario.scenario import PLANT
from solver.schema.types import Floats, Ints

MOST_ROWS = 60
ROW_HEIGHT = 22
TICK_MINUTES = (15, 30, 60, 120, 180, 360, 720, 1440)


@st.fragment
def timeline_panel(view: PlanView) -> None:
    legs = view.evaluation.legs
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        chosen = np.flatnonzero(legs.period == choose_period(view))
        if len(chosen) > MOST_ROWS:
            routes = np.unique(legs.route[chosen]).tolist()
            route = st.selectbox(
                "Route",
                routes,
                format_func=lambda r: route_title(view, r),
                label_visibility="collapsed",
                width=220,
            )
            chosen = chosen[legs.route[chosen] == route]
    if len(chosen):
        show_chart(_timeline(view, chosen), "timeline", 110 + ROW_HEIGHT * len(chosen))
    else:
        st.caption("No vehicle leaves in this period.")


def _timeline(view: PlanView, chosen: Ints) -> go.Figure:
    legs, sites = view.evaluation.legs, view.scenario.sites
    site, late = legs.site[chosen], legs.late[chosen]
    setting_off, arrival = legs.setting_off[chosen], legs.arrival[chosen]
    start, end = legs.service_start[chosen], legs.departure[chosen]
    opens, closes = sites.opens[site], sites.closes[site]
    earliest = setting_off.min()
    latest = max(end.max(), closes[np.isfinite(closes) & (site != PLANT)].max(initial=0)) + 15
    bars = [
        _spans("Window", opens, closes, np.isfinite(closes), "rgba(138, 150, 145, 0.22)", 0.85),
        _spans("Driving", setting_off, arrival, arrival > setting_off, BLUE, 0.2),
        _spans("Waiting", arrival, start, start > arrival, ORANGE, 0.2),
    ]
    for name, where, shade in (("Unloading", ~late, GREEN), ("Late", late, RED)):
        bars.append(_spans(name, start, end, where & (site != PLANT), shade, 0.6))
    rows = [
        f"{route_title(view, route)}: {sites.names[at]}"
        if stop == 1
        else "Back at the plant"
        if at == PLANT
        else sites.names[at]
        for route, stop, at in zip(legs.route[chosen], legs.stop[chosen], site, strict=True)
    ]
    step = next((step for step in TICK_MINUTES if (latest - earliest) / step <= 10), TICK_MINUTES[-1])
    ticks = np.arange(earliest // step * step, latest + step, step)
    layout = {
        "barmode": "overlay",
        "xaxis": {
            "range": [earliest - 10, latest],
            "tickvals": ticks,
            "ticktext": [clock(tick) for tick in ticks],
            "showgrid": True,
            "fixedrange": True,
        },
        "yaxis": {
            "range": [len(rows) - 0.5, -0.5],
            "tickvals": list(range(len(rows))),
            "ticktext": [chart_text(row) for row in rows],
            "fixedrange": True,
        },
    }
    figure = go.Figure([bar for bar in bars if len(bar.y)], layout)
    for row in np.flatnonzero(site == PLANT)[:-1]:
        figure.add_shape(
            type="line", xref="paper", x0=0, x1=1, y0=row + 0.5, y1=row + 0.5, line_color=GREY, line_width=1
        )
    return figure


def _spans(name: str, start: Floats, end: Floats, where: np.ndarray, shade: str, width: float) -> go.Bar:
    start, end = start[where], end[where]
    return go.Bar(
        name=name,
        base=start,
        x=np.maximum(end - start, 2.0),  # a stop that takes no time must still show
        y=np.flatnonzero(where),
        orientation="h",
        width=width,
        marker={"color": shade, "line": {"width": 0}},
        hovertext=[
            f"{name}: {clock(begins)} to {clock(ends)}" for begins, ends in zip(start, end, strict=True)
        ],
        hoverinfo="text",
    )
