"""The products, shops and periods with the most waste, shortage or age. A click narrows the others."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from pages.parts.explore.concerns import Axis, Concern, Entry, Focus, axes_of
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import ranking_bars, show_chart
from pages.parts.shared.text import measure_text, plain, plural, sentence, share_text, site_names
from pages.parts.shared.window import height_left, width_of
from solver.plans.evaluator.firm_orders import describe_unmet
from solver.scenario.scenario import PLANT

ROW_HEIGHT = 32
MEANINGS = {
    "Waste": "Goods that expire, and their share of the demand.",
    "Shortage": "Demand that is not met on time, and its share of all demand.",
    "Age": "The mean age of the goods when they are sold.",
}


def open_exceptions(view: PlanView, name: str) -> None:
    st.session_state.update({"panel": "Exceptions", "concern": name, view.key("focus"): {}})


def exceptions_panel(view: PlanView, concerns: Mapping[str, Concern]) -> None:
    if unmet := view.evaluation.unmet_orders:
        st.warning(plain(describe_unmet(unmet)))
    if not concerns:
        st.success("This plan wastes nothing, is never short, and sells no aged goods.")
        return
    axes = axes_of(view)
    focus: Focus = st.session_state.setdefault(view.key("focus"), {})
    if st.session_state.get("concern") not in concerns:
        st.session_state["concern"] = next(iter(concerns))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.segmented_control(
            "Concern",
            list(concerns),
            required=True,
            key="concern",
            label_visibility="collapsed",
            persist_state="session",
        )
        for axis, index in focus.items():
            st.button(
                plain(axes[axis][index]),
                key=f"unfocus-{axis}",
                icon=":material/close:",
                on_click=_toggle,
                args=(focus, axis, index),
            )
        if focus:
            label, action = ("Week", _open_week) if view.is_week else ("Overview", _open_overview)
            st.button(f"See it in {label}", type="tertiary", on_click=action, args=(view, focus))
    name = st.session_state["concern"]
    when = "In an average week. " * view.is_week
    st.caption(f"{when}{MEANINGS[name]} Click a row to narrow the other lists to it.")
    for column, axis in zip(st.columns(len(axes), gap="medium"), axes, strict=True):
        with column, st.container(gap="xsmall"):
            _ranking(view, concerns[name], axis, axes[axis], focus, width_of(0.6) // len(axes))


def _ranking(
    view: PlanView, concern: Concern, axis: Axis, names: Sequence[str], focus: Focus, width: int
) -> None:
    entries = concern.ranked(axis, focus)
    shown = entries[: height_left(430, least=8 * ROW_HEIGHT) // ROW_HEIGHT]
    places = "Sites" if any(entry.index == PLANT for entry in entries) else "Shops"
    titles = {
        "product": "Products",
        "site": places,
        "period": sentence(plural(view.scenario.settings.period)),
    }
    count = f" :gray[the worst {len(shown)} of {len(entries):,}]" * (len(entries) > len(shown))
    st.markdown(f"**{plain(titles[axis])}**{count}")
    if not shown:
        st.caption("None.")
        return
    figure = ranking_bars(
        {entry.index: entry.value for entry in shown},
        [names[entry.index] for entry in shown],
        [_figure(view, concern, entry) for entry in shown],
        focus.get(axis),
        width,
    )
    margin = {"l": 0, "r": 0, "t": 0, "b": 0, "pad": 0}
    show_chart(figure, f"exceptions-{axis}", ROW_HEIGHT * len(shown), margin, partial(_toggle, focus, axis))


def _figure(view: PlanView, concern: Concern, entry: Entry) -> str:
    settings = view.scenario.settings
    if concern.is_mean:
        return measure_text("age", entry.value, settings)
    units = measure_text("waste", entry.value, settings)
    return units if math.isnan(entry.share) else f"{units} · {share_text(entry.share).replace('under ', '<')}"


def _toggle(focus: Focus, axis: Axis, index: int) -> None:
    if focus.pop(axis, None) != index:
        focus[axis] = index


def _open_overview(view: PlanView, focus: Focus) -> None:
    chosen = {"product": -1, "site": -1} | {str(axis): index for axis, index in focus.items()}
    st.session_state.update({view.key(axis): index for axis, index in chosen.items()} | {"panel": "Overview"})


def _open_week(view: PlanView, focus: Focus) -> None:
    """A shop leads to its visits, a product to its stock, and a weekday to its rounds."""
    site = focus.get("site", PLANT)
    st.session_state[view.week_key] = "Shops" if site else "Rounds" if set(focus) == {"period"} else "Stock"
    state = {
        "find-shop": site_names(view.scenario)[site] if site else "",
        "product": focus.get("product", -1),
        "weekday": focus.get("period", 0),
    }
    st.session_state.update({view.key(what): value for what, value in state.items()} | {"panel": "Week"})
