"""What to ask of a solve."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import streamlit as st

from pages.parts.shared.text import plain, useful_measures, weekly_measures
from pages.parts.shared.time_budget import time_budget
from pages.parts.solve.week import change_cost_field, week_settings
from solver.methods.job.options import SWEEPS, Options
from solver.methods.registry import METHODS
from solver.methods.resources import too_large
from solver.plans.measures import MEASURES
from solver.plans.objectives import dated_objectives, is_weekly
from solver.scenario.scenario import Scenario
from solver.scenario.usual_week import why_no_week

DEFAULTS = Options()
KEPT: dict[str, Any] = {"persist_state": "session"}
BESIDE_WEEKLY = ("age", "co2")  # no weekly measure stands for them, so they are taken over the coming days


def solve_options(scenario: Scenario) -> Options | None:
    """Draw the form. None while the objectives cannot be used."""
    weekly = _plans_a_week(scenario)
    useful, usual = _choices(scenario, weekly)
    objectives = st.pills(
        "What matters? Pick one to three.",
        useful,
        selection_mode="multi",
        default=usual,
        format_func=lambda name: MEASURES[name].label,
        key="-".join(("objectives", *usual, "of", *useful)),
        persist_state="session",
    )
    usable = 1 <= len(objectives) <= 3
    if usable:
        st.caption(
            "  \n".join(f"**{MEASURES[name].label}.** {MEASURES[name].meaning}" for name in objectives)
        )
    elif objectives:
        st.warning("Keep at most three. Every plan reports the others too.")
    else:
        st.warning("Pick at least one.")
    if weekly and usable and not is_weekly(objectives):
        usable = False
        st.warning(f"Pick a weekly measure too, such as {MEASURES[useful[0]].label.lower()}.")
    if weekly:
        usable &= week_settings(scenario, objectives)
    seconds = time_budget("solve")
    with st.expander("Advanced options"):
        advanced = _counts() if weekly else _advanced()
        if weekly:
            change_cost_field(scenario)
        advanced["min_served"] = _least_served(scenario)
    if not usable:
        return None
    options = Options(objectives=tuple(objectives), time_limit=seconds, **advanced)
    if problem := too_large(scenario, options):
        st.warning(plain(problem))
    return options


def _plans_a_week(scenario: Scenario) -> bool:
    """It is asked only where a week is possible."""
    if problem := why_no_week(scenario):
        if scenario.rounds or is_weekly(scenario.settings.objectives):
            st.info(plain(problem))
        return False
    usual = is_weekly(scenario.settings.objectives)
    return st.radio(
        "Plan",
        (True, False),
        0 if usual else 1,
        lambda weekly: "A standing week" if weekly else "These days only",
        captions=("Rounds and production days that repeat.", "Each date is planned freely."),
        key=f"weekly-{usual}",
        horizontal=True,
        label_visibility="collapsed",
        persist_state="session",
    )


def _choices(scenario: Scenario, weekly: bool) -> tuple[list[str], Sequence[str]]:
    """The measures on offer, and those that are picked at first."""
    given, dated = scenario.settings.objectives, useful_measures(scenario)
    if not weekly:
        usual = dated_objectives(scenario, given)
        return list(dict.fromkeys([*dated, *usual])), usual
    useful = weekly_measures(scenario)
    useful += [name for name in dated if name in BESIDE_WEEKLY or (is_weekly(given) and name in given)]
    return useful, [name for name in given if name in useful] if is_weekly(given) else useful[:2]


def _least_served(scenario: Scenario) -> float | None:
    if not np.isfinite(scenario.products.lost_sale_cost).any():
        return None
    percentage = st.number_input(
        "Serve at least (% of demand)",
        0.0,
        100.0,
        None,
        1.0,
        "%g",
        key="min-served",
        placeholder="about as much as the most profitable plan",
        help="A plan can look fresh or clean by selling less. Lower this to see such plans too.",
        width=380,
        persist_state="session",
    )
    return None if percentage is None else percentage / 100


def _advanced() -> dict[str, Any]:
    method = st.selectbox(
        "Method", list(METHODS), format_func=lambda name: METHODS[name].label, key="method", **KEPT
    )
    st.caption(plain(METHODS[method].summary))
    variants = list(METHODS[method].variants)
    with st.container(horizontal=True):
        return {
            "method": method,
            "variant": st.selectbox("Variant", variants, key=f"variant-{method}", **KEPT)
            if variants
            else None,
            "sweep": st.selectbox(
                "Sweep",
                SWEEPS,
                format_func=lambda name: name.replace("-", " ").capitalize(),
                key="sweep",
                disabled=not METHODS[method].sweeps,
                help="How a method that finds one plan at a time covers the front.",
                **KEPT,
            ),
            **_counts(),
        }


def _counts() -> dict[str, Any]:
    with st.container(horizontal=True):
        return {
            "points": st.number_input("Most plans", 1, 200, DEFAULTS.points, key="points", **KEPT),
            "seed": st.number_input(
                "Seed", 0, 2**31 - 2, DEFAULTS.seed, key="seed", help="Starts the random choices.", **KEPT
            ),
        }
