"""Forecast: past sales and what follows from them, the planner's own word, and the backtest."""

import streamlit as st

from pages.parts.forecast.adjusting import adjustments, choose_country
from pages.parts.forecast.backtesting import backtest_panel
from pages.parts.forecast.launching import range_changes, suggested_renames
from pages.parts.forecast.reasons import assumptions, forecast_steps, needing_a_look, own_record
from pages.parts.forecast.selection import choose_selection
from pages.parts.forecast.series import errors_so_far, sales_chart
from pages.parts.forecast.source import choose_source
from pages.parts.shared.draft import current_scenario
from pages.parts.shared.frame import enter
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import plain, show_problems
from pages.parts.shared.widgets import show_tabs
from pages.parts.shared.workspace import linked_run, scenario_of, workspace
from solver.inputs.schema.problems import InputError
from solver.scenario.scenario import Scenario


def forecast(scenario: Scenario) -> None:
    chart, side = st.columns([5, 2], gap="medium")
    with chart:
        selection = choose_selection(scenario)
        past = errors_so_far(scenario, selection)
        sales_chart(scenario, selection, past)
        forecast_steps(scenario, selection)
    with side:
        adjustments(scenario, selection)
        own_record(scenario, selection, past)
        with st.container(horizontal=True):
            with st.popover("New or renamed", icon=":material/add:"):
                range_changes(scenario)
            with st.popover("Holidays", icon=":material/event:"):
                choose_country()
        suggested_renames(scenario)
        needing_a_look(scenario)
        assumptions(scenario)


def nothing_to_forecast() -> None:
    st.header("Forecast", anchor=False)
    st.info(
        "With past sales in place of a demand table, FreshRoute forecasts the demand and works out how much "
        "extra to send. It needs a date, a retailer, a product and a quantity on each line."
    )
    st.page_link("pages/data.py", label="Go to your data", icon=":material/table:")
    st.page_link("pages/start.py", label="See the patisserie example", icon=":material/home:")


def forecast_page() -> None:
    top = st.container(horizontal=True, vertical_alignment="center")
    title = top.container()
    with top:
        business = choose_source()
    try:
        scenario = business.scenario() if business else current_scenario()
    except InputError as error:
        show_problems(error.problems)
        return
    if scenario is None or not scenario.is_forecast:
        nothing_to_forecast()
        return
    title.subheader(plain(business.record.name if business else scenario.settings.name), anchor=False)
    page = "Today" if business else "Solve"
    if top.button(f"Go to {page}", type="primary", icon=":material/play_arrow:"):
        go_to(page.lower())
    if business:
        st.caption("What you change here holds for the business, from its next plan on.")
    elif workspace().businesses():
        st.caption("What you change here stays in this tab's data, and reaches no business.")
    panels = {"Forecast": lambda: forecast(scenario), "Backtest": lambda: backtest_panel(scenario, None)}
    show_tabs(panels, "forecast")


enter()
linked = linked_run()
if linked and linked.kind == "backtest":
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(plain(linked.name), anchor=False)
        st.page_link("pages/forecast.py", label="Back to the forecast", icon=":material/arrow_back:")
    backtest_panel(scenario_of(linked), linked)
else:
    forecast_page()
