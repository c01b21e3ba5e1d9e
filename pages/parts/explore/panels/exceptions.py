"""The products, shops and periods with the most waste, shortage or age. A click narrows the others."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from pages.parts.explore.concerns import Axis, Concern, Focus, RankedItem, axes_of
from pages.parts.explore.view import PlanView
from pages.parts.shared.charts.figures import LETTER_WIDTH, ranking_bars, show_chart
from pages.parts.shared.text import measure_text, plain, plural, sentence, share_text, site_names
from pages.parts.shared.widgets import segments
from pages.parts.shared.window import height_left, width_of
from solver.plans.evaluator.firm_orders import describe_unmet
from solver.scenario.scenario import PLANT

ROW_HEIGHT, FIGURE_WIDTH, GAP = 32, 120, 16  # pixels
FEWEST_ROWS, LONGEST_NAME = 8, 30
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
        name = segments("Concern", concerns, "concern")
        for axis, index in focus.items():
            st.button(
                plain(axes[axis][index]),
                key=f"unfocus-{axis}",
                icon=":material/close:",
                on_click=_toggle,
                args=(focus, axis, index),
            )
        if focus and view.is_week:
            st.button("See it in Week", type="tertiary", on_click=_open_week, args=(view, focus))
        elif focus:
            found = (view, focus, name, concerns[name])
            st.button("See it in Overview", type="tertiary", on_click=_open_overview, args=found)
    when = "In an average week. " if view.is_week else ""
    if view.scenario.has_spread and not view.is_week and not concerns[name].is_mean:
        when = "On average over the demand that may come. "
    st.caption(f"{when}{MEANINGS[name]} Click a row to narrow the other lists to it.")
    _rankings(view, concerns[name], axes, focus)


def _rankings(view: PlanView, concern: Concern, axes: Mapping[Axis, Sequence[str]], focus: Focus) -> None:
    """Side by side, each as wide as its names need, or one below the other where they would be cut."""
    needs = [min(max(map(len, names)), LONGEST_NAME) * LETTER_WIDTH + FIGURE_WIDTH for names in axes.values()]
    room = width_of(0.64) - GAP * (len(axes) - 1)
    if sum(needs) <= room:
        rows = height_left(430, least=FEWEST_ROWS * ROW_HEIGHT) // ROW_HEIGHT
        places, widths = st.columns(needs, gap="small"), [need * room // sum(needs) for need in needs]
    else:
        rows, places, widths = FEWEST_ROWS, [st.container() for _ in axes], [width_of(0.64)] * len(axes)
    for place, width, (axis, names) in zip(places, widths, axes.items(), strict=True):
        with place, st.container(gap="xsmall"):
            _ranking(view, concern, axis, names, focus, (width, rows))


def _ranking(
    view: PlanView, concern: Concern, axis: Axis, names: Sequence[str], focus: Focus, size: tuple[int, int]
) -> None:
    entries = concern.ranked(axis, focus)
    shown = entries[: size[1]]
    places = "Sites" if any(entry.index < view.scenario.n_plants for entry in entries) else "Shops"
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
        size[0],
    )
    margin = {"l": 0, "r": 0, "t": 0, "b": 0, "pad": 0}
    show_chart(figure, f"exceptions-{axis}", ROW_HEIGHT * len(shown), margin, partial(_toggle, focus, axis))


def _figure(view: PlanView, concern: Concern, entry: RankedItem) -> str:
    settings = view.scenario.settings
    if concern.is_mean:
        return measure_text("age", entry.value, settings)
    units = measure_text("waste", entry.value, settings)
    return units if math.isnan(entry.share) else f"{units} · {share_text(entry.share).replace('under ', '<')}"


def _toggle(focus: Focus, axis: Axis, index: int) -> None:
    if focus.pop(axis, None) != index:
        focus[axis] = index


def _open_overview(view: PlanView, focus: Focus, name: str, concern: Concern) -> None:
    """On the chosen day, or else on the worst one."""
    if "period" not in focus and (days := concern.ranked("period", focus)):
        focus = focus | {"period": days[0].index}
    st.session_state[view.key("colour")] = "" if concern.is_mean else name
    if name == "Shortage":
        st.session_state[view.key("flows")] = "Shortages"
    chosen = {"product": -1, "site": -1} | {str(axis): index for axis, index in focus.items()}
    st.session_state.update({view.key(axis): index for axis, index in chosen.items()} | {"panel": "Overview"})


def _open_week(view: PlanView, focus: Focus) -> None:
    """A shop leads to its visits, a product to its stock, and a weekday to its rounds."""
    site = focus.get("site", PLANT)
    site *= site >= view.scenario.n_plants
    st.session_state[view.week_key] = "Shops" if site else "Rounds" if set(focus) == {"period"} else "Stock"
    state = {
        "find-shop": site_names(view.scenario)[site] if site else "",
        "product": focus.get("product", -1),
        "weekday": focus.get("period", 0),
    }
    st.session_state.update({view.key(what): value for what, value in state.items()} | {"panel": "Week"})
