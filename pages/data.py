"""Data: bring tables in, check them and change them."""

import streamlit as st

from pages.parts.data.delivery_days import days_grid
from pages.parts.data.downloads import template_buttons
from pages.parts.data.form import feature_switches, scenario_form
from pages.parts.data.positions import positions_panel
from pages.parts.data.preview.waiting import waiting_upload
from pages.parts.data.problems import obstacles_panel, problems_panel
from pages.parts.data.product_grid import product_grid
from pages.parts.data.roads.step import TAB, roads_reminder, roads_step
from pages.parts.data.summary import action_bar, sites_and_totals
from pages.parts.data.table_editor import table_editor
from pages.parts.data.upload import file_drop, upload_preview
from pages.parts.shared.draft import current_tables, draft, features_shown
from pages.parts.shared.frame import enter
from pages.parts.shared.rounds import rounds_panel
from pages.parts.shared.widgets import show_tabs

GRIDS = {"products": ("Products", product_grid), "days": ("Delivery days", days_grid)}


def overview() -> None:
    form, glance = st.columns([3, 2], gap="medium")
    with form.container(gap="xsmall"):
        scenario_form()
    with glance:
        sites_and_totals()
        feature_switches()


def upload() -> None:
    file_drop("CSV files, a zip or a workbook. Nothing changes until you have checked them.")
    template_buttons()


enter()

if incoming := waiting_upload():
    upload_preview(incoming)
elif not current_tables():
    st.subheader("Your data", anchor=False)
    st.markdown(
        "A file of **past sales** or of **orders** is enough to start. Add your list of **retailers** if it "
        "has their positions or addresses. The rest can be filled in on a form."
    )
    file_drop("CSV files, a zip or a workbook")
    template_buttons()
    st.page_link("pages/start.py", label="Or begin with an example", icon=":material/arrow_back:")
else:
    action_bar()
    # The panels come and go inside one container, so that what is below them keeps its state.
    with st.container():
        positions_panel(draft().review.problems)
        problems_panel()
        if st.session_state.get("section") not in [title for title, _ in GRIDS.values()]:
            obstacles_panel()
            rounds_panel(draft().review.scenario)
        roads_reminder()
    grids = dict(grid for feature, grid in GRIDS.items() if feature in features_shown())
    sections = {"Overview": overview, **grids, TAB: roads_step, "Tables": table_editor, "Upload": upload}
    titles = list(sections)
    if st.session_state.get("sections", titles) != titles and st.session_state.get("section") in titles:
        st.session_state["section"] = st.session_state["section"]  # or a new set of tabs would open its first
    st.session_state["sections"] = titles
    show_tabs(sections, "section")
