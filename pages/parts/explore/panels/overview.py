"""The first things to know about the chosen plan: routes, stock, production and costs."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from pages.parts.explore.charts import breakdown, choose_one_or_all, choose_product, stock_chart
from pages.parts.explore.concerns import shelves_in
from pages.parts.explore.emphasis import Emphasis
from pages.parts.explore.route_map import choose_period, route_map
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    add_line,
    colour,
    fixed_margin,
    period_bars,
    show_chart,
)
from pages.parts.shared.text import amount, plain, plural, site_names, useful_measures
from pages.parts.shared.visitor import fragment
from pages.parts.shared.widgets import drop_down, show_tabs
from pages.parts.shared.window import height_left, width_of
from solver.plans.suppliers import suppliers


@fragment()
def overview(view: PlanView) -> None:
    if _is_tall():
        routes, (stock, flows) = st.container(), st.columns(2, gap="medium")
        size = width_of(0.64), height_left(440 + _chart_height(), least=360)
    else:
        routes, stock = st.columns([8, 7], gap="medium")
        flows, size = stock, (width_of(0.33), height_left(460, least=320))
    with routes, st.container(horizontal=True, vertical_alignment="center", gap="small"):
        view = replace(view, product=choose_product(view))
        concern = _choose_concern(view)
        period = choose_period(view)
    with stock:
        site = _stock(view)
    with routes:
        route_map(view, period, size, _emphasis(view, period, site, concern))
    with flows:
        _flows(view, site)


def _choose_concern(view: PlanView) -> str:
    """What colours the shops. Blank for their routes."""
    scenario = view.scenario
    applies = {
        "Waste": "waste" in useful_measures(scenario),
        "Shortage": scenario.allows_shortage or scenario.has_spread,
    }
    if not any(applies.values()):
        return ""
    names = {name: f"By {name.lower() or 'route'}" for name in ("", *filter(applies.get, applies))}
    return drop_down("Colour the shops", names, 135, key=view.key("colour"), persist_state="session")


def _emphasis(view: PlanView, period: int, site: int | None, concern: str) -> Emphasis:
    if not concern:
        return Emphasis(site)
    shelves = shelves_in(replace(view, is_week=False))
    amounts = shelves.waste if concern == "Waste" else shelves.missed
    return Emphasis(site, concern, view.of_product(amounts[..., period]))


def _is_tall() -> bool:
    """Whether the map goes above the charts, since beside them it would be a mostly empty strip."""
    return height_left(385, least=0) > max(1.4 * width_of(0.33), 740)


def _chart_height() -> int:
    return height_left(400, least=360) // (3 if _is_tall() else 2)


def _stock(view: PlanView) -> int | None:
    """Gives the site that is chosen."""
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
    return site


def _flows(view: PlanView, site: int | None) -> None:
    scenario = view.scenario
    charts = {"Production": partial(_production, view, site), "Costs": partial(_costs, view)}
    if "co2" in useful_measures(scenario):
        charts["Emissions"] = partial(_emissions, view)
    if scenario.allows_shortage or scenario.has_spread:
        charts["Shortages"] = partial(_shortages, view, site)
    show_tabs(charts, view.key("flows"))


def _production(view: PlanView, site: int | None) -> None:
    """With several sites: by plant, or of the one that is chosen, beside its own shops' demand."""
    scenario = view.scenario
    made, demand = view.of_product(view.evaluation.goods.made), view.of_product(scenario.demand)
    series, shades = {"Produced": made[0]}, [BLUE]
    if scenario.n_plants > 1:
        plants = np.flatnonzero(made.any(axis=1)).tolist() or [0]
        if site is not None and site < scenario.n_plants:
            plants, demand = [site], demand[suppliers(scenario, view.plan) == site]
        series = {site_names(scenario)[plant]: made[plant] for plant in plants}
        shades = list(map(colour, plants))
    figure = period_bars(view.periods, series, plural(scenario.settings.unit), shades)
    demand = demand.sum(axis=0)
    add_line(figure, "Demand", demand, ORANGE if scenario.n_plants == 1 else GREY)
    highest = max(np.sum(list(series.values()), axis=0).max(), demand.max())
    show_chart(figure, "production", _chart_height(), fixed_margin(figure, highest))


def _costs(view: PlanView) -> None:
    currency = view.scenario.settings.currency
    breakdown(view.evaluation.costs, currency, "costs", "This plan costs nothing.", _chart_height())
    if view.evaluation.revenue:
        revenue, profit = view.evaluation.revenue, view.evaluation.measures["profit"]
        st.caption(plain(f"Revenue is {amount(revenue, currency)}, so profit is {amount(profit, currency)}."))


def _emissions(view: PlanView) -> None:
    breakdown(view.evaluation.emissions, "kg CO₂", "emissions", "This plan emits nothing.", _chart_height())


def _shortages(view: PlanView, site: int | None) -> None:
    found = view.evaluation.shortages
    kinds = {
        "Waiting": (found.backlog, ORANGE),
        "Lost": (found.lost, RED),
        "Outsourced": (found.outsourced, PURPLE),
    }
    if view.scenario.has_spread:
        missed = shelves_in(replace(view, is_week=False)).missed
        kinds = {"Expected to be missed": (missed, RED), "Outsourced": kinds["Outsourced"]}
    sites = slice(None) if site is None else slice(site, site + 1)
    sums = {name: view.of_product(values[sites]).sum(axis=0) for name, (values, _) in kinds.items()}
    where = "" if site is None else f" at {site_names(view.scenario)[site]}"
    if not (series := {name: values for name, values in sums.items() if values.any()}):
        st.caption(plain(f"All demand{where} is met on time, from your own goods."))
        return
    named = {name + where: values for name, values in series.items()}
    unit, shades = plural(view.scenario.settings.unit), [kinds[name][1] for name in series]
    show_chart(period_bars(view.periods, named, unit, shades), "shortages", _chart_height())
