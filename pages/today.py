"""Today: the home of a business that runs on an adopted plan."""

from collections.abc import Callable

import streamlit as st

from pages.parts.explore.charts import choose_site
from pages.parts.shared.business import OpenBusiness, follow, followed, open_business
from pages.parts.shared.frame import enter
from pages.parts.shared.text import plain, showing_problems
from pages.parts.shared.widgets import segments, show_tabs
from pages.parts.shared.workspace import workspace
from pages.parts.today.adopting import first_business
from pages.parts.today.arrivals import morning_drop, review_panel
from pages.parts.today.attention import alarms, attention_view, worth_a_look
from pages.parts.today.changes import day_changes
from pages.parts.today.editing import edit_view, pins_view, unused_edit, unused_edits_line
from pages.parts.today.entries import journal_panel, reported, undo_menu
from pages.parts.today.managing import business_choice, edits_offer, more_menu
from pages.parts.today.planning import awaited_run, planning_panel
from pages.parts.today.reports import report_choice, report_form
from pages.parts.today.results import results_panel
from pages.parts.today.sheets import (
    SHEETS,
    day_figures,
    day_view,
    drive_view,
    load_view,
    make_view,
    sheet_button,
    trunks_view,
)
from pages.parts.today.tracing import trace_panel
from solver.plans.wording import day_name
from solver.workspace.records import Business, Run


def today(every: list[Business], record: Business) -> None:
    follow(record.id)
    business = open_business(record)
    run = awaited_run(business)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(
            f"{plain(record.name)}, {day_name(business.journal.today)}", anchor=False, width="content"
        )
        if not record.is_mine:
            st.badge(f"Shared by {plain(record.author or 'the admins')}", color="violet")
        st.space("stretch")
        business_choice(every, record)
        if record.is_mine:
            undo_menu(business)
        more_menu(business)
    with st.container():  # so that what is below keeps its place
        edits_offer(business)
        if not (run and run.active):
            unused_edits_line(business)
    panels = {
        "The day": lambda: the_day(business, run),
        "Edit": lambda: by_hand(business, run),
        "Results": lambda: results_panel(business),
        "Trace": lambda: trace_panel(business),
        "Journal": lambda: journal_panel(business),
    }
    show_tabs(panels, "today")


def the_day(business: OpenBusiness, run: Run | None) -> None:
    arriving, report, main = None, None, st.container()
    if business.record.is_mine:
        morning, main = main.columns([3, 7], gap="medium")
        with morning:
            arriving = morning_drop(business)
            report = report_choice(business)
            reported(business)
    with main:
        if report:
            report_form(business, report)
        elif arriving:
            review_panel(business, arriving)
        elif has_plan(business, run):
            the_plan(business)


def by_hand(business: OpenBusiness, run: Run | None) -> None:
    if has_plan(business, run):
        edit_view(business)
    elif not (run and run.active):
        pins_view(business)


def has_plan(business: OpenBusiness, run: Run | None) -> bool:
    """Draws what stands in the way, if anything does."""
    with st.container():
        planning_panel(business, run)
    return business.journal.adopted.day == business.journal.today and not (run and run.active)


def the_plan(business: OpenBusiness) -> None:
    view = day_view(business)
    with st.container():
        alarms(business, view)
    day_figures(view)
    remarks = worth_a_look(business, view)
    views: dict[str, Callable[[], None]] = {
        "Make": lambda: make_view(view, site),
        **({"Trunks": lambda: trunks_view(view, site)} if view.scenario.n_plants > 1 else {}),
        "Load": lambda: load_view(view, site),
        "Drive": lambda: drive_view(view, site),
        "What changed": lambda: day_changes(business),
        "Attention": lambda: attention_view(remarks),
    }

    def label(name: str) -> str:
        return f"{name} :orange[({len(remarks)})]" if name == "Attention" and remarks else name

    with st.container(horizontal=True, vertical_alignment="center"):
        shown = segments("Show", views, "day-view", default="Make", format_func=label, wrap=True)
        st.space("stretch")
        site = choose_site(view.scenario, "day-site") if shown in SHEETS else None
        sheet_button(business, view, shown, site, waits=bool(unused_edit(business)))
    views[shown]()


enter()
businesses = workspace().businesses()
if chosen := followed(businesses):
    with showing_problems():
        today(businesses, chosen)
elif "business" in st.query_params:
    st.warning(
        "The business in this link is not in the workspace. It was deleted, or is not shared with you."
    )
    st.page_link("pages/today.py", label="Go to Today", icon=":material/today:")
else:
    first_business()
