"""The chosen plan's totals, which lead to its exceptions."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from pages.parts.explore.concerns import Concern, axes_of, shelves_in
from pages.parts.explore.losers import losers_line
from pages.parts.explore.panels.exceptions import open_exceptions
from pages.parts.explore.view import PlanView
from pages.parts.shared.text import measure_text, plain, useful_measures, weekly_measures
from solver.decide.totals import week_totals
from solver.plans.losers import losers_of
from solver.plans.measures import MEASURES
from solver.plans.wording import percent

SERVED = "Demand served"
LEADS = {
    MEASURES["waste"].label: ("Waste", "Most"),
    MEASURES["age"].label: ("Age", "Oldest"),
    MEASURES["expected_waste"].label: ("Waste", "Most"),
    MEASURES["availability"].label: ("Shortage", "Most missed"),
    MEASURES["weekly_waste"].label: ("Waste", "Most"),
    MEASURES["weekly_availability"].label: ("Shortage", "Most missed"),
    SERVED: ("Shortage", "Most missed"),
}
"""For a total, the concern that breaks it down and the word for the worst of it."""
LONGEST_NAME = 22


def key_figures(view: PlanView, objectives: Sequence[str], concerns: Mapping[str, Concern]) -> None:
    with st.container(gap="xsmall", key="key-figures"):
        _figures(view, objectives, concerns)
        losers_line(losers_of(view.scenario, shelves_in(view)))


def _figures(view: PlanView, objectives: Sequence[str], concerns: Mapping[str, Concern]) -> None:
    # Exceptions breaks down the expected or weekly waste where there is one, and not that as planned.
    as_planned = MEASURES["waste"].label if view.is_week or view.scenario.has_spread else None
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        for label, value, meaning in (_week_totals if view.is_week else _totals)(view, objectives):
            with st.container(width="content", gap=None):
                st.metric(label, plain(value), help=meaning or None, width="content")
                if label in LEADS and label != as_planned and LEADS[label][0] in concerns:
                    _lead(view, concerns, *LEADS[label])


def _totals(view: PlanView, objectives: Sequence[str]) -> list[tuple[str, str, str]]:
    """The objectives, and beside them the figures that show when one was improved in an unwanted way."""
    scenario, found = view.scenario, view.evaluation
    spoilt = ("availability", "expected_waste") if scenario.has_spread else ("waste",)
    others = [name for name in ("cost", "trips", *spoilt) if name in useful_measures(scenario)]
    totals = _measures(view, (*objectives, *others))
    if scenario.allows_shortage and not scenario.has_spread:
        totals.append((SERVED, percent(found.served), "Sold or outsourced, on time or late."))
    if round(found.closing_stock, 3):
        meaning = "Still fit for sale after the last period."
        totals.append(("Closing stock", view.units(found.closing_stock), meaning))
    if np.isfinite(scenario.production.outsourcing_cost).any():
        totals.append(("Outsourced", view.units(found.outsourced), "Demand that another supplier meets."))
    if scenario.has_carrier:
        totals.append(("By carrier", view.units(found.sent_by_carrier), "Not moved by your own vehicles."))
    return totals


def _week_totals(view: PlanView, objectives: Sequence[str]) -> list[tuple[str, str, str]]:
    scenario = view.scenario
    others = [name for name in weekly_measures(scenario) if name != "weekly_profit" or scenario.prices.any()]
    totals = week_totals(view.evaluation, scenario.settings)
    return _measures(view, (*objectives, *others)) + [(label, value, "") for label, value in totals.items()]


def _measures(view: PlanView, names: Sequence[str]) -> list[tuple[str, str, str]]:
    found, settings = view.evaluation.measures, view.scenario.settings
    return [
        (MEASURES[name].label, measure_text(name, found[name], settings), MEASURES[name].meaning)
        for name in dict.fromkeys(names)
        if name in found
    ]


def _lead(view: PlanView, concerns: Mapping[str, Concern], name: str, word: str) -> None:
    axis, names = next(iter(axes_of(view).items()))
    worst = names[concerns[name].ranked(axis)[0].index]
    worst = worst if len(worst) <= LONGEST_NAME else f"{worst[: LONGEST_NAME - 1]}…"
    label = f":small[:primary[{word}: {plain(worst)} ›]]"
    st.button(label, key=f"lead-{name}", type="tertiary", on_click=open_exceptions, args=(view, name))
