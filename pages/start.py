"""Start: what FreshRoute does, the examples, and a place to drop files."""

import streamlit as st

from pages.parts.data.downloads import template_buttons
from pages.parts.data.upload import file_drop
from pages.parts.shared.business import open_in_today
from pages.parts.shared.frame import enter
from pages.parts.shared.navigation import go_to
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import workspace
from pages.parts.start.examples import example_cards
from pages.parts.start.generator import generator_form

enter()

st.markdown(
    "**FreshRoute** plans production, stock and routes for fresh food, from one plant to many shops.  \n"
    "See what freshness, service or lower emissions would cost, and choose the plan that suits you."
)

if businesses := workspace().businesses():
    with st.container(horizontal=True):
        for business in businesses:
            if st.button(
                f"Today at {plain(business.name)}", key=f"today-{business.id}", icon=":material/today:"
            ):
                open_in_today(business.id)
elif (run := workspace().newest_forecast()) and "follows" in run.request:
    st.page_link("pages/today.py", label=f"Carry on from {plain(run.name)}", icon=":material/today:")
examples, own = st.columns([5, 2], gap="medium")
with examples:
    st.subheader("Try an example", anchor=False)
    example_cards()
with own:
    st.subheader("Use your own data", anchor=False)
    if file_drop("Retailers, with demand or past sales, are enough: CSV files, a zip or a workbook."):
        go_to("data")
    template_buttons()
    with st.expander("Generate a scenario"):
        generator_form()
