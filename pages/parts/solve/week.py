"""The settings that shape a standing week. They are kept with the data."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from pages.parts.shared.draft import change_draft
from pages.parts.shared.rounds import rounds_panel, rounds_problems
from pages.parts.shared.text import plain
from solver.inputs.schema.columns import SETTINGS
from solver.inputs.tables.edit import Change
from solver.scenario.scenario import Scenario


def week_settings(scenario: Scenario, objectives: Sequence[str]) -> bool:
    """Draw them, and say whether a week can be planned with them."""
    may_keep = bool(scenario.rounds) and "changes" not in objectives
    with st.container(horizontal=True, gap="medium"):
        if may_keep:
            meaning = "Only production days and quantities are planned. Untick it for new days and rounds."
            st.checkbox("Keep today's rounds", help=meaning, **_bound(scenario, "keep_rounds"))
        meaning = "A shop sees one driver. This usually takes more driving."
        st.checkbox("A shop is on the same round every day", help=meaning, **_bound(scenario, "same_driver"))
    if not (may_keep and scenario.settings.keep_rounds):
        return True
    rounds_panel(scenario)
    return all(problem.severity != "error" for problem in rounds_problems(scenario))


def change_cost_field(scenario: Scenario) -> None:
    """Only mornings use it, and only a forecast has them."""
    if scenario.is_forecast:
        setting, settings = SETTINGS["change_cost"], scenario.settings
        unit = setting.unit_in(settings.currency, settings.unit, settings.period).strip()
        looks: dict[str, Any] = {"format": "%g", "placeholder": setting.blank, "width": 380}
        label = plain(f"{setting.label} ({unit})")
        st.number_input(label, 0.0, value=None, help=setting.help, **looks, **_bound(scenario, "change_cost"))


def _bound(scenario: Scenario, name: str) -> dict[str, Any]:
    """For a widget that shows a setting, and writes to the tables."""
    key = f"week-{name}"

    def write() -> None:
        value = st.session_state[key]
        change_draft([Change.of_setting(name, "" if value is None else value)])

    st.session_state[key] = getattr(scenario.settings, name)
    return {"key": key, "on_change": write}
