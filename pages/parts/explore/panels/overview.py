"""The first things to know about the chosen plan: routes, stock, production and costs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import streamlit as st

from pages.parts.explore.route_map import choose_period, route_map
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    add_line,
    fixed_margin,
    period_bars,
    share_bars,
    show_chart,
)
from pages.parts.shared.text import amount, plain, plural, site_names, useful_measures
from pages.parts.shared.visitor import fragment
from pages.parts.shared.window import height_left, width_of
from solver.inputs.schema.types import Floats

YOUNG_TO_OLD = (GREEN, "#b9c94a", "#eaa83a", "#b0603f")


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


def choose_product(view: PlanView) -> int | None:
    if view.scenario.n_products == 1:
        return None
    return _choose_one_or_all("Product", "All products", view.scenario.products.ids, view, 190)


def _choose_one_or_all(
    label: str, all_label: str, names: Sequence[str], view: PlanView, width: int
) -> int | None:
    chosen = st.selectbox(
        label,
        range(-1, len(names)),
        format_func=lambda index: all_label if index < 0 else names[index],
        key=view.key(label.lower()),
        label_visibility="collapsed",
        width=width,
        persist_state="session",
    )
    return None if chosen < 0 else chosen


def _stock(view: PlanView) -> None:
    scenario, goods = view.scenario, view.evaluation.goods
    with st.container(horizontal=True, vertical_alignment="center"):
        meaning = (
            f"What is unsold at the end of each {scenario.settings.period}, by the time since it was made."
        )
        st.markdown("**Stock left, by age**", help=plain(meaning), width="stretch")
        site = _choose_one_or_all("Site", "Whole network", site_names(scenario), view, 170)
    sites = slice(None) if site is None else slice(site, site + 1)
    stock = view.of_product(goods.stock[sites]).sum(axis=(0, 3))
    waste = view.of_product(goods.waste[sites]).sum(axis=0)
    stock_chart(view, view.periods, stock, waste, "stock", _chart_height())


def stock_chart(
    view: PlanView, periods: Sequence[str], stock: Floats, waste: Floats, key: str, height: int
) -> None:
    """`stock` is [period, age], and `waste` [period]."""
    scenario = view.scenario
    series = _age_bands(stock, scenario.settings.period)
    held = [index for index, values in enumerate(series.values()) if values.any()] or [0]
    names = list(series)
    figure = period_bars(
        periods,
        {names[index]: series[names[index]] for index in held},
        plural(scenario.settings.unit),
        [YOUNG_TO_OLD[index] for index in held],
    )
    if waste.any():
        add_line(figure, "Expires", np.where(waste > 0, waste, np.nan), RED, "markers")
    if not stock.any():
        figure.add_annotation(text="Nothing is left overnight.", showarrow=False, yref="paper", y=0.5)
        figure.update_layout(showlegend=bool(waste.any()), yaxis_showticklabels=bool(waste.any()))
    show_chart(figure, key, height, fixed_margin(figure, stock.sum(axis=1).max()))


def _age_bands(stock: Floats, period: str) -> dict[str, Floats]:
    """Stock [period, age] by age. Where there are too many ages to tell apart, the older are pooled most."""
    bands = {f"Same {period}": stock[:, 0].round(6)}
    oldest = np.flatnonzero(stock.round(6).any(axis=0)).max(initial=0)
    for first, end in pairwise(np.unique(np.geomspace(1, oldest + 1, len(YOUNG_TO_OLD)).round().astype(int))):
        name = f"{first}–" * int(end - first > 1) + amount(end - 1, period)
        bands[name] = stock[:, first:end].sum(axis=1).round(6)
    return bands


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


def breakdown(amounts: Mapping[str, float], unit: str, key: str, if_empty: str, most_height: int) -> None:
    if not amounts:
        st.caption(if_empty)
        return
    figure = share_bars(amounts, [amount(value, unit) for value in amounts.values()])
    show_chart(figure, key, max(min(most_height - 25, 44 * len(amounts)), 22 * len(amounts)))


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
