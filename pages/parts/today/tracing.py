"""Who got a batch."""

from datetime import timedelta

import pandas as pd
import streamlit as st

from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.tables import csv_button, show_table
from pages.parts.shared.text import amount, file_stem, names_by_id, plain, plural
from solver.plans.wording import counted, day_name
from solver.routine.journal.results import trace

BEFORE = 60  # days before the journal's first, on which its opening stock may have been made


def trace_panel(business: OpenBusiness) -> None:
    journal = business.journal
    scenario, today = journal.adopted.scenario, journal.today
    days = [today - timedelta(back) for back in range((today - journal.days.first).days + BEFORE)]
    bar = st.container(horizontal=True, vertical_alignment="bottom")
    product = bar.selectbox("Product", scenario.products.ids, None, placeholder="Choose", width=260)
    made = bar.selectbox(
        "Made on", days, None, lambda day: f"{day_name(day)} {day.year}", placeholder="Choose", width=200
    )
    if product is None or made is None:
        st.caption("Choose a batch, to see every delivery that had some of it.")
        return
    with st.spinner("Going through the journal…"):
        found = trace(journal, product, made, with_today=True).sort_values(["date", "retailer"])
    if found.empty:
        st.info(plain(f"No delivery had {product} that was made on {day_name(made)}."))
        return
    with bar:
        csv_button("CSV", found, f"{file_stem(product)}-made-{made}")
    unit, names = scenario.settings.unit, names_by_id(scenario)
    dates, total = pd.to_datetime(found["date"]).dt.date, amount(found["quantity"].sum(), unit)
    st.markdown(plain(f"{total} went to {counted(found['retailer'].nunique(), 'customer')}."))
    shown = {
        "Delivered on": [day_name(day) + " (as planned)" * (day == today) for day in dates],
        "Customer": [names.get(site, site) for site in found["retailer"]],
        f"Quantity ({plural(unit)})": found["quantity"].to_numpy(),
    }
    show_table(pd.DataFrame(shown), 330)
