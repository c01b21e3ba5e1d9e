"""The business that a tab is following, and its journal."""

import time
from dataclasses import dataclass

import streamlit as st

from pages.parts.shared.navigation import go_to
from pages.parts.shared.workspace import workspace
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.routine.journal.journal import Journal
from solver.scenario.scenario import Scenario
from solver.workspace.mornings import journal_of
from solver.workspace.records import Business


@dataclass(frozen=True)
class OpenBusiness:
    record: Business
    journal: Journal

    @property
    def id(self) -> int:
        return self.record.id

    @property
    def identity(self) -> tuple[int, float]:
        """For caches. The time tells apart businesses of the same number in two workspaces."""
        return self.record.id, self.record.created

    def key(self, what: str) -> str:
        return f"{what}-{self.id}"

    def scenario(self) -> Scenario:
        """Today's, with all that has been reported."""
        return _scenario(self.identity, self.journal.mark, self.journal)


def open_business(record: Business) -> OpenBusiness:
    return OpenBusiness(record, journal_of(workspace(), record.id))


def as_shown(shown: OpenBusiness, remedy: str = "Nothing was changed.") -> OpenBusiness:
    """For a callback. A second click, or one in a tab that is behind, must not act on another plan."""
    business = open_business(shown.record)
    if len(business.journal.book.entries) != len(shown.journal.book.entries):
        raise InputError(Problem("The journal has changed since this was shown.", remedy))
    return business


def followed(every: list[Business]) -> Business | None:
    """The one that the address names, or else the last that this tab opened, or else the first."""
    if "business" in st.query_params:
        return next((one for one in every if str(one.id) == st.query_params["business"]), None)
    return min(every, key=lambda one: one.id != st.session_state.get("business"), default=None)


def follow(business: int) -> None:
    """So that a reload, and the tab's other pages, show the same one."""
    st.session_state.update(business=business, business_since=time.time())
    if st.query_params.get("business") != str(business):
        st.query_params["business"] = str(business)


def changed_tables(before: Tables, after: Tables) -> Tables:
    """As `Journal.change` takes them: one that has gone is empty."""
    gone = {name: table.iloc[:0] for name, table in before.items() if name not in after and len(table)}
    return gone | {
        name: table for name, table in after.items() if name not in before or not table.equals(before[name])
    }


def open_in_today(business: int) -> None:
    go_to("today", business=business)


@st.cache_resource(show_spinner="Forecasting from the latest sales…", max_entries=4)
def _scenario(business: tuple[int, float], mark: str, _journal: Journal) -> Scenario:
    return _journal.scenario()
