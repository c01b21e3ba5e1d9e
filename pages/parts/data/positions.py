"""Ask where the sites are, when nothing says, as after a file of sales alone."""

import pandas as pd
import streamlit as st

from pages.parts.shared.draft import current_tables, update_draft
from pages.parts.shared.tables import low_rows
from solver.inputs.schema.problems import Problem
from solver.inputs.tables.cells import as_text

ASKED = {"lat": "Latitude", "lon": "Longitude", "address": "Or its address"}


def _knows_no_place() -> bool:
    tables = current_tables()
    retailers = tables.get("retailers", pd.DataFrame())
    places = [name for name in (*ASKED, "x", "y", "postcode", "town") if name in retailers]
    return "id" in retailers and "distances" not in tables and not (retailers[places] != "").any(axis=None)


def is_asked_for(problem: Problem) -> bool:
    lacking = problem.message.startswith(("There is no position", "The plant table is missing"))
    return lacking and problem.severity == "error" and _knows_no_place()


def positions_panel(problems: tuple[Problem, ...]) -> None:
    if not any(map(is_asked_for, problems)):
        return
    tables = current_tables()
    ids = tables["retailers"]["id"].tolist()
    sites = [*ids, *["Your plant"] * ("plant" not in tables)]
    blank = pd.DataFrame({"Site": sites, **dict.fromkeys(ASKED.values(), "")}, dtype=str)
    with st.form("positions", width=900):
        st.markdown(
            "**Where are your shops?** Type or paste their places, or add a list of them under Upload."
        )
        typed = st.data_editor(blank, key="positions.grid", disabled=["Site"], **low_rows(len(sites), 280))
        if not st.form_submit_button("Use these places", type="primary"):
            return
    given = pd.DataFrame({name: typed[label].map(as_text) for name, label in ASKED.items()}, dtype=str)
    shops, plant = (part.loc[:, (part != "").any()] for part in (given[: len(ids)], given[len(ids) :]))
    changed = {
        "retailers": tables["retailers"].assign(**{name: shops[name].to_numpy() for name in shops.columns})
    }
    update_draft({**tables, **changed, **({} if plant.empty else {"plant": plant.assign(id="Plant")})})
    st.rerun()
