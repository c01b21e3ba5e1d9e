"""What a usual week makes, holds and costs."""

from dataclasses import replace

import numpy as np
import streamlit as st

from pages.parts.explore.charts import breakdown, choose_product, stock_chart
from pages.parts.explore.view import PlanView
from pages.parts.explore.week.grid import Cell, search_box, week_grid
from pages.parts.shared.charts.figures import BLUE
from pages.parts.shared.text import amount, number, plain, plural, share_text
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left
from solver.decide.week.timetable import standing_week
from solver.inputs.tables.weekdays import SHORT
from solver.scenario.scenario import PLANT

PLACES = {"Whole network": slice(None), "Plant": slice(0, 1), "Shops": slice(1, None)}
NEARLY_ALWAYS = 0.95


@fragment()
def production_view(view: PlanView) -> None:
    week, figures = standing_week(view.evaluation)

    def run(product: int, day: int) -> Cell:
        share = figures.runs[product, day]
        size = figures.output[product, day] / share if share else 0.0
        below = "" if share >= NEARLY_ALWAYS else f"{share_text(share)} of weeks" if share else "if needed"
        return Cell(number(round(size) or size), below, f"About {view.about(size)} in a run", BLUE)

    running = ~np.isnan(week.runs) | (figures.runs > 0)
    wanted = search_box("Find a product", view.key("find-product"), len(running))
    rows = [
        (name, {day: run(product, day) for day in np.flatnonzero(running[product]).tolist()})
        for product, name in enumerate(view.scenario.products.ids)
        if (wanted or "") in name.casefold()
    ]
    if not rows:
        st.caption("No product has such a name.")
        return
    week_grid("Product", rows, 345 + 55 * (wanted is not None))
    units = plural(view.scenario.settings.unit)
    st.caption(plain(f"The days on which each product is made, with the {units} of a usual run."))


@fragment()
def stock_view(view: PlanView) -> None:
    figures = standing_week(view.evaluation)[1]
    with st.container(horizontal=True, vertical_alignment="center"):
        view = replace(view, product=choose_product(view))
        place = st.selectbox(
            "Where", list(PLACES), key=view.key("place"), label_visibility="collapsed", width=170
        )
    stock = view.of_product(figures.stock[PLACES[place]]).sum(axis=0)
    waste = view.of_product(figures.waste)
    waste = np.stack([waste[PLANT], waste[1:].sum(axis=0)])[PLACES[place]].sum(axis=0)
    stock_chart(view, SHORT, stock, waste, "week-stock", height_left(400, least=260))
    st.caption("What is unsold at the end of each day of an average week, by the time since it was made.")


def costs_view(view: PlanView) -> None:
    figures, currency = standing_week(view.evaluation)[1], view.scenario.settings.currency
    breakdown(figures.costs, currency, "week-costs", "This week costs nothing.", height_left(360, least=260))
    revenue, profit = (
        amount(money, currency) for money in (figures.revenue, figures.measures["weekly_profit"])
    )
    earns = f" Revenue is {revenue}, so profit is {profit}." if figures.revenue else ""
    st.caption(plain(f"The costs of an average week.{earns}"))
