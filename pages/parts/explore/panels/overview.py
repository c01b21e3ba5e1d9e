"""The first things to know about the chosen plan: routes, stock, production and costs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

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
from pages.parts.shared.text import amount, plain, plural, useful_measures
from solver.schema.types import Floats

FRESH_TO_OLD = (GREEN, "#b9c94a", "#eaa83a", "#cf6f3a", "#9c4f5e", "#6d5a94")
MAP_HEIGHT, CHART_HEIGHT = 410, 205


@st.fragment
def overview(view: PlanView) -> None:
    routes, charts = st.columns([8, 7], gap="medium")
    with routes:
        with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
            view = replace(view, product=_choose_product(view))
            period = choose_period(view, f"period-{view.inputs}")
        route_map(view, period, MAP_HEIGHT)
    with charts:
        _stock(view)
        _flows(view)


def _choose_product(view: PlanView) -> int | None:
    if view.scenario.n_products == 1:
        return None
    return _choose_one_or_all("Product", "All products", view.scenario.products.ids, view, 150)


def _choose_one_or_all(
    label: str, all_label: str, names: Sequence[str], view: PlanView, width: int
) -> int | None:
    chosen = st.selectbox(
        label,
        range(-1, len(names)),
        format_func=lambda index: all_label if index < 0 else names[index],
        key=f"{label}-{view.inputs}",
        label_visibility="collapsed",
        width=width,
        persist_state="session",
    )
    return None if chosen < 0 else chosen


def _stock(view: PlanView) -> None:
    scenario, goods = view.scenario, view.evaluation.goods
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Stock left, by age**", width="stretch")
        site = _choose_one_or_all("Site", "Whole network", _distinct_names(view), view, 190)
    sites = slice(None) if site is None else slice(site, site + 1)
    stock = view.of_product(goods.stock[sites]).sum(axis=(0, 3))
    series = _age_bands(stock, scenario.settings.period)
    held = [index for index, values in enumerate(series.values()) if index == 0 or values.any()]
    names = list(series)
    figure = period_bars(
        view.periods,
        {names[index]: series[names[index]] for index in held},
        plural(scenario.settings.unit),
        [FRESH_TO_OLD[index] for index in held],
    )
    waste = view.of_product(goods.waste[sites]).sum(axis=0)
    if waste.any():
        add_line(figure, "Expires", np.where(waste > 0, waste, np.nan), RED, "markers")
    if not stock.any():
        figure.add_annotation(text="Nothing is left overnight.", showarrow=False, yref="paper", y=0.5)
        figure.update_layout(showlegend=bool(waste.any()), yaxis_showticklabels=bool(waste.any()))
    show_chart(figure, "stock", CHART_HEIGHT, fixed_margin(figure, stock.sum(axis=1).max()))


def _distinct_names(view: PlanView) -> list[str]:
    sites = view.scenario.sites
    if len(set(sites.names)) == len(sites.names):
        return list(sites.names)
    return [f"{name} ({code})" for name, code in zip(sites.names, sites.ids, strict=True)]


def _age_bands(stock: Floats, period: str) -> dict[str, Floats]:
    """Stock [period, age] by age, with neighbouring ages pooled when there are too many to tell apart."""
    bands = {}
    held = np.arange(np.flatnonzero(stock.round(6).any(axis=0)).max(initial=0) + 1)
    for ages in np.array_split(held, min(len(held), len(FRESH_TO_OLD))):
        oldest = amount(ages[-1], period)
        name = oldest if len(ages) == 1 else f"{ages[0]} to {oldest}"
        bands["Fresh" if ages[-1] == 0 else name] = stock[:, ages].sum(axis=1).round(6)
    return bands


def _flows(view: PlanView) -> None:
    scenario = view.scenario
    charts = {"Production": _production, "Costs": _costs}
    if "co2" in useful_measures(scenario):
        charts["Emissions"] = _emissions
    if scenario.allows_shortage:
        charts["Shortages"] = _shortages
    tabs = st.tabs(list(charts), key=f"flows-{view.inputs}", on_change="rerun")
    for tab, draw in zip(tabs, charts.values(), strict=True):
        if tab.open:
            with tab:
                draw(view)


def _production(view: PlanView) -> None:
    made = view.of_product(view.evaluation.goods.produced, axis=0)
    figure = period_bars(view.periods, {"Produced": made}, plural(view.scenario.settings.unit), [BLUE])
    demand = view.of_product(view.scenario.demand).sum(axis=0)
    add_line(figure, "Demand", demand, ORANGE)
    show_chart(figure, "production", CHART_HEIGHT, fixed_margin(figure, max(made.max(), demand.max())))


def _costs(view: PlanView) -> None:
    currency = view.scenario.settings.currency
    _breakdown(view.evaluation.costs, currency, "costs", "This plan costs nothing.")
    if view.evaluation.revenue:
        revenue, profit = view.evaluation.revenue, view.evaluation.measures["profit"]
        st.caption(plain(f"Revenue is {amount(revenue, currency)}, so profit is {amount(profit, currency)}."))


def _emissions(view: PlanView) -> None:
    _breakdown(view.evaluation.emissions, "kg CO₂", "emissions", "This plan emits nothing.")


def _breakdown(amounts: Mapping[str, float], unit: str, key: str, if_empty: str) -> None:
    if not amounts:
        st.caption(if_empty)
        return
    figure = share_bars(amounts, [amount(value, unit) for value in amounts.values()])
    show_chart(figure, key, max(CHART_HEIGHT - 25, 22 * len(amounts)))


def _shortages(view: PlanView) -> None:
    found = view.evaluation.shortages
    kinds = {"Waiting": found.backlog, "Lost": found.lost, "Outsourced": found.outsourced}
    by_site = {name: view.of_product(values) for name, values in kinds.items()}
    if not any(values.any() for values in by_site.values()):
        st.caption("All demand is met on time, from your own goods.")
        return
    series = {name: values.sum(axis=0) for name, values in by_site.items()}
    unit = plural(view.scenario.settings.unit)
    show_chart(period_bars(view.periods, series, unit, [ORANGE, RED, PURPLE]), "shortages", CHART_HEIGHT)
    short = (by_site["Waiting"] + by_site["Lost"]).sum(axis=1)
    worst = [view.scenario.sites.names[site] for site in np.argsort(-short)[:3] if short[site] > 0]
    if worst:
        st.caption(plain(f"Shortest of goods: {', '.join(worst)}."))
