"""The planner's word on the forecast: an event, or a figure of their own. Both outlast the next forecast."""

from datetime import timedelta

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.forecast.selection import Selection
from pages.parts.shared.draft import current_tables, update_draft
from pages.parts.shared.text import long_period_name, plain, plural
from solver.plans.wording import counted
from solver.scenario.scenario import Scenario

MOST_LISTED = 6


def adjustments(scenario: Scenario, selection: Selection) -> None:
    keys = selection.keys(scenario)
    st.markdown(f"**Change it for {plain(_where(keys['retailer'], keys['product']))}**")
    with st.container(horizontal=True):
        with st.popover("Add an event", icon=":material/campaign:"):
            _add_event(scenario, keys)
        with st.popover("Overrule", icon=":material/edit:"):
            _overrule(scenario, selection)
    _listed(scenario)
    assert scenario.uncertainty
    if effects := [
        f"{kind} {factor - 1:+.0%}"
        for kind, factor in scenario.uncertainty.effects.items()
        if np.isfinite(factor)
    ]:
        st.caption(plain(f"Learnt from past days: {', '.join(effects)}."))
    for remark in scenario.remarks:
        if remark.table in ("history", "events") and remark.severity == "warning":
            st.warning(plain(f"{remark.message} {remark.remedy}"))


def _where(retailer: str, product: str) -> str:
    return f"{product or 'all products'} at {retailer or 'all retailers'}"


def _add_event(scenario: Scenario, keys: dict[str, str]) -> None:
    assert scenario.uncertainty and scenario.dates
    with st.form("event", border=False):
        kinds = list(dict.fromkeys(["promotion", *scenario.uncertainty.effects, "closed"]))
        kind = st.selectbox(
            "Kind",
            kinds,
            accept_new_options=True,
            help="Its effect is learnt from past days of the same kind.",
        )
        days = st.date_input("Days", (scenario.dates[0], scenario.dates[-1]))
        if st.form_submit_button("Add", type="primary") and kind and isinstance(days, tuple) and days:
            dates = [str(days[0] + timedelta(day)) for day in range((days[-1] - days[0]).days + 1)]
            added = pd.DataFrame({"date": dates, **keys, "event": kind}, dtype=str)
            events = pd.concat([current_tables().get("events"), added], ignore_index=True).fillna("")
            update_draft({**current_tables(), "events": events.drop_duplicates()})
            st.rerun()


def _overrule(scenario: Scenario, selection: Selection) -> None:
    """A total is shared out as the forecast is, or evenly where that is 0."""
    assert scenario.uncertainty and scenario.dates
    mean = np.zeros(scenario.demand.shape)
    mean[selection.cells] = scenario.uncertainty.mean[selection.cells] + 1e-12
    mean[0] = 0
    day = st.selectbox(
        "Day", range(scenario.n_periods), format_func=lambda day: long_period_name(scenario, day)
    )
    total = float(mean[..., day].sum())
    with st.form("overrule", border=False):
        label = plain(f"Your figure ({plural(scenario.settings.unit)})")
        figure = st.number_input(label, 0.0, 1e9, round(total, 1), 1.0, "%g")
        if None in selection:
            st.caption("It is shared out in proportion to the forecast.")
        if st.form_submit_button("Use it", type="primary"):
            site, product = cells = np.nonzero(mean[..., day])
            own = {
                "date": str(scenario.dates[day]),
                "retailer": np.array(scenario.sites.ids)[site],
                "product": np.array(scenario.products.ids)[product],
                "quantity": [f"{value:.12g}" for value in (mean[..., day][cells] * figure / total).round(3)],
            }
            rows = pd.concat(
                [current_tables().get("overrides"), pd.DataFrame(own, dtype=str)], ignore_index=True
            ).fillna("")
            update_draft(
                {
                    **current_tables(),
                    "overrides": rows.drop_duplicates(["date", "retailer", "product"], keep="last"),
                }
            )
            st.rerun()


def _listed(scenario: Scenario) -> None:
    """What applies from the first day on, each with a way to take it back."""
    assert scenario.dates
    entries = []
    for name in ("overrides", "events"):
        table = (
            current_tables()
            .get(name, pd.DataFrame())
            .reindex(columns=["date", "retailer", "product", "event", "quantity"], fill_value="")
            .fillna("")
            .astype(str)
        )
        coming = table[table["date"].str.match(r"\d") & (table["date"] >= str(scenario.dates[0]))]
        for _, rows in coming.groupby("date" if name == "overrides" else ["event", "retailer", "product"]):
            entries.append((name != "overrides", rows["date"].min(), name, rows))
    for index, (_, first, name, rows) in enumerate(
        sorted(entries, key=lambda entry: entry[:2])[:MOST_LISTED]
    ):
        where = _where(
            *(
                rows[key].iloc[0] if rows[key].nunique() == 1 else f"{rows[key].nunique()} {key}s"
                for key in ("retailer", "product")
            )
        )
        what = (
            rows["event"].iloc[0]
            or f"Your figure of {pd.to_numeric(rows['quantity'], errors='coerce').sum():,.6g}"
        )
        days = f"{pd.Timestamp(first):%a} {pd.Timestamp(first).day} {pd.Timestamp(first):%b}"
        days = (
            days if rows["date"].nunique() == 1 else f"{counted(rows['date'].nunique(), 'day')} from {days}"
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(
                f":small[**{plain(what[:1].upper() + what[1:])}**, {days}  \n{plain(where)}]".replace(
                    "  \n", "]  \n:small["
                ),
                width="stretch",
            )
            st.button(
                ":material/close:",
                key=f"remove-{index}",
                type="tertiary",
                help="Remove",
                on_click=_remove,
                args=(name, rows.index),
            )
    if len(entries) > MOST_LISTED:
        st.caption(f"{len(entries) - MOST_LISTED:,} more are under Data, in Tables.")


def _remove(name: str, rows: pd.Index) -> None:
    update_draft({**current_tables(), name: current_tables()[name].drop(rows)})
