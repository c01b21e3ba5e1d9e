"""What a usual week makes, holds and costs."""

from dataclasses import replace

import numpy as np
import streamlit as st

from pages.parts.explore.charts import breakdown, choose_product, stock_chart
from pages.parts.explore.view import PlanView
from pages.parts.explore.week.grid import Cell, search_box, week_grid
from pages.parts.shared.charts.figures import BLUE
from pages.parts.shared.text import amount, number, plain, plural, share_text, site_names
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left
from solver.decide.week.timetable import standing_week
from solver.inputs.tables.weekdays import SHORT
from solver.scenario.scenario import PLANT

NEARLY_ALWAYS = 0.95


@fragment()
def production_view(view: PlanView) -> None:
    week, figures = standing_week(view.evaluation)

    scenario, between = view.scenario, figures.between
    shares, made = (between.runs, between.made) if between else (figures.runs[None], figures.output[None])

    def run(plant: int, product: int, day: int) -> Cell:
        share = shares[plant, product, day]
        size = made[plant, product, day] / share if share else 0.0
        below = "" if share >= NEARLY_ALWAYS else f"{share_text(share)} of weeks" if share else "if needed"
        return Cell(number(round(size) or size), below, f"About {view.about(size)} in a run", BLUE)

    running = (shares > 0) | (False if between else ~np.isnan(week.runs))
    wanted = search_box("Find a product", view.key("find-product"), scenario.n_products)
    rows = [
        (
            name + f", {scenario.sites.names[plant]}" * (scenario.n_plants > 1),
            {day: run(plant, product, day) for day in np.flatnonzero(running[plant, product]).tolist()},
        )
        for product, name in enumerate(scenario.products.ids)
        for plant in np.flatnonzero(running[:, product].any(axis=1)).tolist() or [PLANT]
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
    figures, first = standing_week(view.evaluation)[1], view.scenario.n_plants
    places = {"Whole network": (figures.stock.sum(axis=0), figures.waste.sum(axis=0))}
    for plant, own in enumerate(figures.between.stock if figures.between else figures.stock[:1]):
        places["Plant" if first == 1 else site_names(view.scenario)[plant]] = own, figures.waste[plant]
    places["Shops"] = figures.stock[1], figures.waste[first:].sum(axis=0)
    with st.container(horizontal=True, vertical_alignment="center"):
        view = replace(view, product=choose_product(view))
        place = st.selectbox(
            "Where", list(places), key=view.key("place"), label_visibility="collapsed", width=170
        )
    stock, waste = (view.of_product(amounts, axis=0) for amounts in places[place])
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
