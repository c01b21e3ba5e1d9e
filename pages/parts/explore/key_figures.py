"""The chosen plan's totals."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from pages.parts.explore.view import PlanView
from pages.parts.shared.text import measure_text, plain
from solver.plan.measures import MEASURES
from solver.plan.wording import percent


def key_figures(view: PlanView, objectives: Sequence[str]) -> None:
    """The objectives, and beside them the figures that show when one was improved in an unwanted way."""
    scenario, found = view.scenario, view.evaluation
    figures = [
        (
            MEASURES[name].label,
            measure_text(name, found.measures[name], scenario.settings),
            MEASURES[name].meaning,
        )
        for name in dict.fromkeys((*objectives, "cost", "trips", "waste"))
    ]
    figures += [
        ("Demand served", percent(found.served), "Sold or outsourced, on time or late."),
        ("Closing stock", view.units(found.closing_stock), "Still fit for sale after the last period."),
    ]
    if scenario.has_carrier or np.isfinite(scenario.production.outsourcing_cost).any():
        figures += [
            ("Outsourced", view.units(found.outsourced), "Demand that another supplier meets."),
            (
                "By carrier",
                view.units(found.sent_by_carrier),
                "Moved by the carrier, and not by your vehicles.",
            ),
        ]
    else:
        figures += [("Outsourced or by carrier", "None", "This scenario allows neither.")]
    with st.container(horizontal=True, horizontal_alignment="distribute", key="key-figures"):
        for label, value, meaning in figures:
            st.metric(label, plain(value), help=meaning, width="content")
