"""What leaves the planner's desk: driver sheets, a report and routes for a map. Each is made on demand."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts.shared.text import file_stem, period_name
from solver.front.front import Front
from solver.handover.driver_sheets import driver_sheets
from solver.handover.geojson import is_on_the_globe, routes_geojson
from solver.handover.report import decision_report
from solver.scenario.scenario import Scenario


@st.fragment
def handover_panel(scenario: Scenario, front: Front, index: int) -> None:
    plan = front[index].plan
    stem = f"{file_stem(scenario.settings.name)}-plan-{index + 1}"
    drivers, managers, maps = st.columns(3, border=True)
    with drivers:
        st.markdown("**For the drivers**")
        st.caption("A page to print for each trip: what to load, the stops in order, and what to collect.")
        periods = {
            period: period_name(scenario, period) for period in sorted({r.period for r in plan.routes})
        }
        period = st.selectbox(
            "Sheets for",
            [-1, *periods],
            format_func=lambda period: periods.get(period, "All periods"),
            label_visibility="collapsed",
        )
        sheets = partial(driver_sheets, scenario, plan, period if period in periods else None)
        suffix = f"-period-{period + 1}" if period in periods else ""
        _offer("Driver sheets", sheets, f"{stem}-sheets{suffix}.html", possible=bool(periods))
    with managers:
        st.markdown("**For whoever signs it off**")
        st.caption(
            "The plan's figures, costs and routes, and what the other plans would change. It opens offline."
        )
        _offer("Report", partial(decision_report, scenario, front, index), f"{stem}-report.html")
    with maps:
        st.markdown("**For a mapping tool**")
        placed = is_on_the_globe(scenario)
        st.caption(
            "The sites, routes and transfers of every period."
            if placed
            else "This needs a latitude and a longitude for every site."
        )
        _offer("Routes as GeoJSON", partial(routes_geojson, scenario, plan), f"{stem}.geojson", placed)


def _offer(label: str, make: Callable[[], str], name: str, possible: bool = True) -> None:
    kind = "text/html" if name.endswith(".html") else "application/geo+json"
    icon = ":material/download:"
    st.download_button(label, make, name, kind, on_click="ignore", icon=icon, disabled=not possible)
