"""The planner's word on the forecast: an event, or a figure of their own. Both outlast the next forecast."""

import pandas as pd
import streamlit as st

from pages.parts.forecast import source
from pages.parts.forecast.entries import entries_listed
from pages.parts.forecast.selection import Selection, where_text
from pages.parts.shared.text import long_period_name, plain, plural
from solver.forecast.causes import AFTER_HOLIDAY, BEFORE_HOLIDAY
from solver.forecast.sales import CLOSED
from solver.inputs.tables.cells import number_text
from solver.inputs.tables.edit import Change, apply_changes, setting_text
from solver.scenario.forecasting.causes import OPEN, kind_of
from solver.scenario.forecasting.holidays import countries
from solver.scenario.scenario import Scenario


def adjustments(scenario: Scenario, selection: Selection) -> None:
    keys = selection.keys(scenario)
    st.markdown(f"**Change it for {plain(where_text(scenario, **keys))}**")
    with st.container(horizontal=True):
        with st.popover("Add an event", icon=":material/campaign:"):
            _add_event(scenario, keys)
        with st.popover("Overrule", icon=":material/edit:"):
            _overrule(scenario, selection)
    entries_listed(scenario)


def _add_event(scenario: Scenario, keys: dict[str, str]) -> None:
    assert scenario.uncertainty and scenario.dates
    learnt = [kind for kind in scenario.uncertainty.effects if kind not in (BEFORE_HOLIDAY, AFTER_HOLIDAY)]
    with st.form("event", border=False):
        kinds = list(dict.fromkeys(["promotion", *learnt, CLOSED, OPEN]))
        learning = "Its effect is learnt from past days of the same kind."
        kind = st.selectbox("Kind", kinds, accept_new_options=True, help=learning)
        days = st.date_input("First and last day", (scenario.dates[0], scenario.dates[-1]))
        expected = "Used until the product's own past days of this kind show their effect."
        uplift = st.number_input(
            "Expected uplift (%)", -100.0, 2000.0, None, 5.0, "%g", placeholder="As learnt", help=expected
        )
        if st.form_submit_button("Add", type="primary"):
            if not kind or not isinstance(days, tuple) or not days:
                st.error("Choose a kind and its days.")
                return
            row = {"date": str(days[0]), **keys, "event": kind, "until": str(days[-1])}
            stated = uplift is not None and kind_of(kind) not in (CLOSED, OPEN)
            _put("events", row | ({"uplift": f"{uplift:g}%"} if stated else {}), list(row))


def _overrule(scenario: Scenario, selection: Selection) -> None:
    assert scenario.uncertainty and scenario.dates
    day = st.selectbox(
        "Day", range(scenario.n_periods), format_func=lambda day: long_period_name(scenario, day)
    )
    total = float((scenario.uncertainty.mean - scenario.firm)[selection.cells][..., day].sum())
    with st.form("overrule", border=False):
        label = plain(f"Your figure ({plural(scenario.settings.unit)})")
        figure = st.number_input(label, 0.0, 1e9, round(total, 1), 1.0, "%g")
        if None in selection:
            st.caption("It is shared out in proportion to the forecast.")
        if st.form_submit_button("Use it", type="primary"):
            keys = {"date": str(scenario.dates[day]), **selection.keys(scenario)}
            column = "combined" if None in selection else "quantity"
            _put("overrides", keys | {column: number_text(figure)}, list(keys))


def _put(name: str, row: dict[str, str], keys: list[str]) -> None:
    """In place of any row with the same keys."""
    rows = pd.concat([source.tables().get(name), pd.DataFrame([row], dtype=str)], ignore_index=True)
    source.update({**source.tables(), name: rows.fillna("").drop_duplicates(keys, keep="last")})
    st.rerun()


def choose_country() -> None:
    now, names = setting_text(source.tables(), "country"), countries()
    with st.form("country", border=False):
        options = list(dict.fromkeys([*names, *filter(None, [now])]))
        chosen = st.selectbox(
            "Country or region",
            options,
            options.index(now) if now else None,
            lambda code: names.get(code, code),
            placeholder="None",
            help="Your sales show the effect of its public holidays, and of the days around them.",
        )
        if st.form_submit_button("Use its holidays", type="primary"):
            source.update(apply_changes(source.tables(), [Change.of_setting("country", chosen or "")]))
            st.rerun()
