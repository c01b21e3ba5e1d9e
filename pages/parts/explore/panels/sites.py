"""The Sites tab: which site serves each shop, what each makes, and what the trunks carry."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.explore.charts import choose_product
from pages.parts.explore.view import PlanView
from pages.parts.shared.maps.layers import sites_map
from pages.parts.shared.tables import show_table
from pages.parts.shared.text import plain, plural
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left, width_of
from solver.decide.sites import site_flows, trunk_table
from solver.plans.suppliers import suppliers


@fragment()
def sites_panel(view: PlanView) -> None:
    scenario, supplier = view.scenario, suppliers(view.scenario, view.plan)
    drawn, listed = st.columns([6, 7], gap="medium")
    with listed, st.container(horizontal=True, vertical_alignment="center"):
        view = replace(view, product=choose_product(view))
        span = "an average week" if view.is_week else "the whole plan"
        st.caption(plain(f"In {plural(scenario.settings.unit)}, over {span}."), width="stretch")
    flows = site_flows(scenario, view.evaluation, as_week=view.is_week, product=view.product)
    trunks = trunk_table(scenario, flows)
    with drawn:
        tips = {
            trunk: f"{view.about(row['Load'])} in {row['Trips']:g} trips" for trunk, row in trunks.iterrows()
        }
        sites_map(scenario, width_of(0.28), height_left(420, least=320), supplier, tips)  # type: ignore[arg-type]
    sites = {
        "Site": scenario.sites.names[: scenario.n_plants],
        "Shops": np.bincount(supplier[scenario.n_plants :], minlength=scenario.n_plants),
        "Makes or buys": flows.made,
        "Trunks in": flows.received,
        "Trunks out": flows.sent,
        "Delivers": flows.delivered,
    }
    with listed:
        show_table(pd.DataFrame(sites).round())
        if len(trunks):
            show_table(trunks.round())
        else:
            st.caption("No trunk is driven.")
