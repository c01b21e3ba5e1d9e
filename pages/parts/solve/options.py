"""What to ask of a solve."""

from typing import Any

import numpy as np
import streamlit as st

from pages.parts.shared.text import plain, useful_measures
from pages.parts.shared.time_budget import time_budget
from solver.methods.job.options import SWEEPS, Options
from solver.methods.registry import METHODS
from solver.plans.measures import MEASURES
from solver.scenario.scenario import Scenario

DEFAULTS = Options()


def solve_options(scenario: Scenario) -> Options | None:
    """Draw the form. None while the objectives cannot be used."""
    useful = useful_measures(scenario)
    objectives = st.pills(
        "What matters? Pick one to three.",
        useful,
        selection_mode="multi",
        default=scenario.settings.objectives,
        format_func=lambda name: MEASURES[name].label,
        key="-".join(("objectives", *scenario.settings.objectives, "of", *useful)),
        persist_state="session",
    )
    usable = 1 <= len(objectives) <= 3
    if usable:
        st.caption(
            "  \n".join(f"**{MEASURES[name].label}.** {MEASURES[name].meaning}" for name in objectives)
        )
    else:
        st.warning(
            "Pick at least one."
            if not objectives
            else "Keep at most three. Every plan reports the others too."
        )
    seconds = time_budget("solve")
    with st.expander("Advanced options"):
        advanced = _advanced()
        advanced["min_served"] = _least_served(scenario)
    return Options(objectives=tuple(objectives), time_limit=seconds, **advanced) if usable else None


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
    keep: dict[str, Any] = {"persist_state": "session"}
    method = st.selectbox(
        "Method", list(METHODS), format_func=lambda name: METHODS[name].label, key="method", **keep
    )
    st.caption(plain(METHODS[method].summary))
    variants = list(METHODS[method].variants)
    with st.container(horizontal=True):
        return {
            "method": method,
            "variant": st.selectbox("Variant", variants, key=f"variant-{method}", **keep)
            if variants
            else None,
            "sweep": st.selectbox(
                "Sweep",
                SWEEPS,
                format_func=lambda name: name.replace("-", " ").capitalize(),
                key="sweep",
                disabled=not METHODS[method].sweeps,
                help="How a method that finds one plan at a time covers the front.",
                **keep,
            ),
            "points": st.number_input("Most plans", 1, 200, DEFAULTS.points, key="points", **keep),
            "seed": st.number_input(
                "Seed", 0, 2**31 - 2, DEFAULTS.seed, key="seed", help="Starts the random choices.", **keep
            ),
        }
