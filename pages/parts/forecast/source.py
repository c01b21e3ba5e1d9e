"""Whose forecast is on the page: the tab's data, or a business's. Changes go to the same place."""

import streamlit as st

from pages.parts.shared.business import OpenBusiness, changed_tables, follow, followed, open_business
from pages.parts.shared.draft import current_scenario, current_tables, update_draft
from pages.parts.shared.widgets import bound_drop_down
from pages.parts.shared.workspace import reporting_problems, workspace
from solver.inputs.schema.types import Tables

OWN_DATA = 0


def choose_source() -> OpenBusiness | None:
    """Whichever this tab opened last. None stands for its own data."""
    state, every, draft = st.session_state, workspace().businesses(), current_scenario()
    has_own, record = draft is not None and draft.is_forecast, followed(every)
    is_newer = "business" in st.query_params or state.get("business_since", 0) > state["draft_since"]
    chosen = record.id if record and (is_newer or not has_own) else OWN_DATA
    names = {one.id: one.name for one in every} | ({OWN_DATA: "This tab's data"} if has_own else {})
    state["forecast_of"] = chosen
    if len(names) > 1:
        shown = chosen if chosen in names else None
        bound_drop_down("Forecast of", names, "forecast-source", shown, _switch, width=240)
    if not record or not chosen:
        return None
    follow(chosen)
    return open_business(record)


def tables() -> Tables:
    return business.scenario().tables if (business := _business()) else current_tables()


def update(new: Tables) -> None:
    if (business := _business()) is None:
        update_draft(new)
        return
    with reporting_problems():
        business.journal.change(changed_tables(tables(), new))


def _business() -> OpenBusiness | None:
    if not (chosen := st.session_state.get("forecast_of")):
        return None
    if (record := workspace().business(chosen)) is None:
        st.info("This business has been deleted, or is no longer shared.")
        st.stop()
    return open_business(record)


def _switch(chosen: int) -> None:
    if chosen:
        follow(chosen)
    else:
        st.session_state["business_since"] = 0
        st.query_params.pop("business", None)
