"""The charts of stock and costs, and their filters, for dated days and for a usual week alike."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import (
    GREEN,
    RED,
    add_line,
    fixed_margin,
    period_bars,
    share_bars,
    show_chart,
)
from pages.parts.shared.text import amount, plural
from pages.parts.shared.widgets import drop_down
from solver.inputs.schema.types import Floats
from solver.scenario.scenario import Scenario

YOUNG_TO_OLD = (GREEN, "#b9c94a", "#eaa83a", "#b0603f")


def choose_product(view: PlanView) -> int | None:
    if view.scenario.n_products == 1:
        return None
    return choose_one_or_all("Product", "All products", view.scenario.products.ids, view, 190)


def choose_site(scenario: Scenario, key: str) -> str | None:
    """The id of one of several plants and depots, or None for all."""
    if scenario.n_plants == 1:
        return None
    names: dict[str | None, str] = {None: "All sites"}
    names.update(zip(scenario.sites.ids[: scenario.n_plants], scenario.sites.names, strict=False))
    if st.session_state.get(key) not in names:
        del st.session_state[key]
    return drop_down("Site", names, 190, key=key, persist_state="session")


def choose_one_or_all(
    label: str, all_label: str, names: Sequence[str], view: PlanView, width: int
) -> int | None:
    options = dict(enumerate([all_label, *names], -1))
    chosen = drop_down(label, options, width, key=view.key(label.lower()), persist_state="session")
    return None if chosen < 0 else chosen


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


def breakdown(amounts: Mapping[str, float], unit: str, key: str, if_empty: str, most_height: int) -> None:
    if not amounts:
        st.caption(if_empty)
        return
    figure = share_bars(amounts, [amount(value, unit) for value in amounts.values()])
    show_chart(figure, key, max(min(most_height - 25, 44 * len(amounts)), 22 * len(amounts)))
