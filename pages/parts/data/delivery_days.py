"""Each site's delivery days, ticked in a grid of sites by weekdays or periods."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.data.fields import setting_field
from pages.parts.data.open_grid import grid_search, open_grid
from pages.parts.data.problems import obstacles_panel
from pages.parts.shared.draft import current_scenario, current_tables, update_draft
from pages.parts.shared.text import period_name
from solver.inputs.schema.types import Bools
from solver.inputs.tables.weekdays import SHORT, days_text, listed_periods
from solver.plans.wording import counted
from solver.scenario.scenario import PLANT, Scenario

SITE, ID = "Site", "Id"


def days_grid() -> None:
    scenario = current_scenario()
    if scenario is None:
        st.info("The grid appears once the problems above are mended.")
        setting_field("first_weekday")
        return
    ticks = _ticks(scenario)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        words = grid_search("Search retailers", "Search by name or id", "days-search").casefold().split()
        names = (ticks[SITE] + " " + ticks[ID]).str.casefold()
        found = ticks.loc[np.array([all(word in name for word in words) for name in names])]
        _change_menu(scenario, found.drop(index=range(scenario.n_plants), errors="ignore"))
        if not scenario.dates:
            with st.container(width=200):
                setting_field("first_weekday")
    if found.empty:
        st.info("No site has this in its name or id.")
        return
    grid = open_grid("days-grid", found)
    config: dict[str, Any] = {
        day: st.column_config.CheckboxColumn(day, width=70) for day in found.columns[2:]
    }
    config[SITE] = st.column_config.TextColumn(SITE, pinned=True, width=280)
    config[ID] = (
        st.column_config.TextColumn(ID, width=100) if scenario.sites.ids != scenario.sites.names else None
    )
    # Side by side, so that a warning does not move the grid under the pointer.
    left, right = st.columns([2, 1], gap="medium")
    with right:
        obstacles_panel()
    with left:
        grid.draw(
            partial(_keep_ticks, scenario), 310, column_config=config, disabled=[SITE, ID], width="content"
        )
        st.caption(
            "On other days nothing arrives or is collected, and sales go on. "
            "The plant's days are those on which vehicles leave."
        )


def _ticks(scenario: Scenario) -> pd.DataFrame:
    """A row for each site. A weekday is ticked if it is named, or if any period on it is."""
    days, weekdays = scenario.sites.delivery_days, scenario.weekdays
    titles = [period_name(scenario, period) for period in range(scenario.n_periods)]
    if weekdays is not None:
        texts = (
            text
            for name in ("plant", "retailers")
            for text in scenario.tables[name].get("delivery_days", [""] * len(scenario.tables[name]))
        )
        named = (
            " ".join(word for word in text.split() if word[0].isalpha()) or text and "none" for text in texts
        )
        week = np.array([listed_periods(text, 7, range(7)) for text in named])
        days, titles = week | (days @ np.equal.outer(weekdays, range(7))), list(SHORT)
    names = [
        name + f" ({scenario.kind_of(site)})" * (site < scenario.n_plants)
        for site, name in enumerate(scenario.sites.names)
    ]
    return pd.DataFrame({SITE: names, ID: scenario.sites.ids, **dict(zip(titles, days.T, strict=True))})


def _keep_ticks(scenario: Scenario, before: pd.DataFrame, after: pd.DataFrame) -> None:
    changed = after[(before != after).any(axis=1)]
    _write(scenario, dict(zip(changed.index, changed.iloc[:, 2:].to_numpy(bool), strict=True)))


def _change_menu(scenario: Scenario, chosen: pd.DataFrame) -> None:
    days = list(chosen.columns[2:])

    def change() -> None:
        _write(scenario, dict.fromkeys(chosen.index, np.isin(days, st.session_state["days.chosen"])))

    label = f"Change {counted(len(chosen), 'retailer')}"
    with (
        st.popover(label, icon=":material/edit:", disabled=chosen.empty, key="change-days"),
        st.form("change-days-form", border=False, width=440),
    ):
        st.pills(
            "Days for all that the search shows",
            days,
            selection_mode="multi",
            default=days,
            key="days.chosen",
            wrap=True,
        )
        st.form_submit_button("Apply to them", type="primary", on_click=change)


def _write(scenario: Scenario, ticks: Mapping[int, Bools]) -> None:
    """By site, as one step for Undo."""
    tables = dict(current_tables())
    for name, first in (("plant", PLANT), ("retailers", scenario.n_plants)):
        texts = list(tables[name].get("delivery_days", [""] * len(tables[name])))
        for site in ticks.keys() & range(first, first + len(texts)):
            days = np.flatnonzero(ticks[site]).tolist()
            texts[site - first] = "" if ticks[site].all() else days_text(days, scenario.weekdays is not None)
        if any(texts) or "delivery_days" in tables[name]:
            tables[name] = tables[name].assign(delivery_days=texts)
    update_draft(tables)
