"""The first things to know about the chosen plan: routes, stock, production and costs."""

from dataclasses import replace

import streamlit as st

from pages.parts.explore.charts import breakdown, choose_one_or_all, choose_product, stock_chart
from pages.parts.explore.route_map import choose_period, route_map
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import (
    BLUE,
    ORANGE,
    PURPLE,
    RED,
    add_line,
    fixed_margin,
    period_bars,
    show_chart,
)
from pages.parts.shared.text import amount, plain, plural, site_names, useful_measures
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left, width_of


@fragment()
def overview(view: PlanView) -> None:
    if _is_tall():
        routes, (stock, flows) = st.container(), st.columns(2, gap="medium")
        size = width_of(0.64), height_left(440 + _chart_height(), least=360)
    else:
        routes, stock = st.columns([8, 7], gap="medium")
        flows, size = stock, (width_of(0.33), height_left(385, least=360))
    with routes:
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            view = replace(view, product=choose_product(view))
            period = choose_period(view)
        route_map(view, period, *size)
    with stock:
        _stock(view)
    with flows:
        _flows(view)


def _is_tall() -> bool:
    """Whether the map goes above the charts, since beside them it would be a mostly empty strip."""
    return height_left(385, least=0) > max(1.4 * width_of(0.33), 740)


def _chart_height() -> int:
    return height_left(400, least=360) // (3 if _is_tall() else 2)


def _stock(view: PlanView) -> None:
    scenario, goods = view.scenario, view.evaluation.goods
    with st.container(horizontal=True, vertical_alignment="center"):
        meaning = (
            f"What is unsold at the end of each {scenario.settings.period}, by the time since it was made."
        )
        st.markdown("**Stock left, by age**", help=plain(meaning), width="stretch")
        site = choose_one_or_all("Site", "Whole network", site_names(scenario), view, 170)
    sites = slice(None) if site is None else slice(site, site + 1)
    stock = view.of_product(goods.stock[sites]).sum(axis=(0, 3))
    waste = view.of_product(goods.waste[sites]).sum(axis=0)
    stock_chart(view, view.periods, stock, waste, "stock", _chart_height())


def _flows(view: PlanView) -> None:
    scenario = view.scenario
    charts = {"Production": _production, "Costs": _costs}
    if "co2" in useful_measures(scenario):
        charts["Emissions"] = _emissions
    if scenario.allows_shortage:
        charts["Shortages"] = _shortages
    tabs = st.tabs(list(charts), key=view.key("flows"), on_change="rerun")
    for tab, draw in zip(tabs, charts.values(), strict=True):
        if tab.open:
            with tab:
                draw(view)


def _production(view: PlanView) -> None:
    made = view.of_product(view.evaluation.goods.produced, axis=0)
    figure = period_bars(view.periods, {"Produced": made}, plural(view.scenario.settings.unit), [BLUE])
    demand = view.of_product(view.scenario.demand).sum(axis=0)
    add_line(figure, "Demand", demand, ORANGE)
    show_chart(figure, "production", _chart_height(), fixed_margin(figure, max(made.max(), demand.max())))


def _costs(view: PlanView) -> None:
    currency = view.scenario.settings.currency
    breakdown(view.evaluation.costs, currency, "costs", "This plan costs nothing.", _chart_height())
    if view.evaluation.revenue:
        revenue, profit = view.evaluation.revenue, view.evaluation.measures["profit"]
        st.caption(plain(f"Revenue is {amount(revenue, currency)}, so profit is {amount(profit, currency)}."))


def _emissions(view: PlanView) -> None:
    breakdown(view.evaluation.emissions, "kg CO₂", "emissions", "This plan emits nothing.", _chart_height())


def _shortages(view: PlanView) -> None:
    found = view.evaluation.shortages
    kinds = {"Waiting": found.backlog, "Lost": found.lost, "Outsourced": found.outsourced}
    by_site = {name: view.of_product(values) for name, values in kinds.items()}
    if not any(values.any() for values in by_site.values()):
        st.caption("All demand is met on time, from your own goods.")
        return
    series = {name: values.sum(axis=0) for name, values in by_site.items() if values.any()}
    unit = plural(view.scenario.settings.unit)
    shades = [shade for name, shade in zip(kinds, (ORANGE, RED, PURPLE), strict=True) if name in series]
    show_chart(period_bars(view.periods, series, unit, shades), "shortages", _chart_height())
