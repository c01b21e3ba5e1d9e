"""What leaves the planner's desk: sheets to print, a report and routes for a map. Each is made on demand."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts.explore.charts import choose_site
from pages.parts.shared.downloads import download_button
from pages.parts.shared.origin import origin_of, plan_stem
from pages.parts.shared.text import file_stem, period_name
from pages.parts.shared.visitor import fragment
from pages.parts.shared.widgets import drop_down
from pages.parts.shared.workspace import OpenRun
from solver.decide.handover.driver_sheets import driver_sheets
from solver.decide.handover.geojson import is_on_the_globe, routes_geojson
from solver.decide.handover.loading_lists import loading_lists
from solver.decide.handover.production_sheets import production_sheets
from solver.decide.handover.report import decision_report
from solver.decide.handover.supply import trunk_sheets
from solver.decide.handover.week_sheets import round_cards, shop_days
from solver.plans.lead_times import start_periods
from solver.plans.plan import Plan
from solver.scenario.scenario import Scenario

SHEETS = {
    "Production sheets": (production_sheets, "production", "What each line makes in each period."),
    "Loading lists": (loading_lists, "loading", "What goes on each trip, last stop first."),
    "Driver sheets": (driver_sheets, "sheets", "Each vehicle's stops in order, and what to collect."),
}
TRUNK_SHEETS = {"Trunk sheets": (trunk_sheets, "trunks", "What goes from one site to another.")}
WEEK_SHEETS = {
    "Round cards": (round_cards, "round-cards", "Each round's stops and times, on each of its days."),
    "Shops' days": (shop_days, "shop-days", "Each shop's delivery days, times and rounds."),
}


@fragment()
def handover_panel(open_run: OpenRun, index: int) -> None:
    scenario, front, plan = open_run.scenario, open_run.front, open_run.front[index].plan
    stem, origin = plan_stem(open_run.run, index), origin_of(open_run.run, index)
    with st.container(border=True):
        _sheets(scenario, plan, stem, origin)
    if plan.week:
        with st.container(border=True):
            st.markdown("**The standing week, for the wall and for the shops**")
            for column, (label, (make, name, text)) in zip(st.columns(3), WEEK_SHEETS.items(), strict=False):
                with column:
                    _offer(label, partial(make, scenario, plan, origin), f"{stem}-{name}.html")
                    st.caption(text)
    managers, maps = st.columns(2, border=True)
    with managers:
        st.markdown("**For whoever signs it off**")
        st.caption(
            "The plan's figures, costs and routes, and what the other plans would change. It opens offline."
        )
        _offer("Report", partial(decision_report, scenario, front, index, origin), f"{stem}-report.html")
    with maps:
        st.markdown("**For a mapping tool**")
        placed = is_on_the_globe(scenario)
        st.caption(
            "The sites, routes and transfers of every period."
            if placed
            else "This needs a latitude and a longitude for every site."
        )
        _offer("Routes as GeoJSON", partial(routes_geojson, scenario, plan), f"{stem}.geojson", placed)


def _sheets(scenario: Scenario, plan: Plan, stem: str, origin: str) -> None:
    busy = (
        {route.period for route in plan.routes}
        | set(start_periods(scenario, plan.production).tolist())
        | set(plan.trunk_trips["period"].tolist())
    )
    periods = {period: period_name(scenario, period) for period in sorted(busy)}
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**For the plant, the loaders and the drivers**", width="stretch")
        period = drop_down("Sheets for", {-1: "All periods", **periods}, 180)
        site = choose_site(scenario, "hand-over-site")
    day = scenario.dates[period] if scenario.dates else f"period-{period + 1}"
    suffix = f"-{day}" if period in periods else ""
    suffix += f"-{file_stem(site)}" if site else ""
    offered = SHEETS | (TRUNK_SHEETS if scenario.n_plants > 1 else {})
    for column, (label, (make, name, text)) in zip(st.columns(len(offered)), offered.items(), strict=True):
        with column:
            sheets = partial(make, scenario, plan, period if period in periods else None, origin, site=site)
            _offer(label, sheets, f"{stem}-{name}{suffix}.html", possible=bool(periods))
            st.caption(
                text
                + " Bought-in goods have a page of orders."
                * (make is production_sheets and scenario.uses("age_on_arrival"))
            )


def _offer(label: str, make: Callable[[], str], name: str, possible: bool = True) -> None:
    kind = "text/html" if name.endswith(".html") else "application/geo+json"
    icon = ":material/download:"
    download_button(label, make, name, kind, icon=icon, disabled=not possible)
