"""The tables that a browser tab is working on. They outlive a reload, and no other tab shares them."""

import secrets
import time
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shared.frame import keep_in_url
from pages.parts.shared.workspace import reporting_problems, workspace
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import as_text
from solver.inputs.tables.edit import Change, apply_changes, column_texts
from solver.inputs.tables.features import features_in_use
from solver.methods.no_plan.quick_checks import Obstacle, quick_checks
from solver.scenario.guesses import is_bare, with_guesses
from solver.scenario.review import Review, review_tables
from solver.scenario.scenario import Scenario

UNDO_STEPS = 20
GUESSES = "guesses"  # saved beside the tables, as one more of them

Guesses = Mapping[tuple[str, str], str]


@dataclass(frozen=True)
class Draft:
    review: Review = Review({}, (), None)
    guesses: Guesses = field(default_factory=dict)  # by table and column
    earlier: tuple[tuple[Tables, Guesses], ...] = ()

    @property
    def tables(self) -> Tables:
        return self.review.tables

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        return quick_checks(self.review.scenario) if self.review.scenario else []

    @cached_property
    def features(self) -> set[str]:
        return features_in_use(self.tables)

    def is_guess(self, table: str, column: str) -> bool:
        """A guess stays one until the planner changes it."""
        key = (table, column)
        return key in self.guesses and column_texts(self.tables, *key) == [self.guesses[key]]


def draft() -> Draft:
    if "draft" not in st.session_state:
        st.session_state.update(draft=Draft(), draft_since=time.time())
        # A duplicated tab arrives with the same address, so what it finds is saved again under a new name.
        saved = dict(workspace().draft(st.query_params.get("draft", "")) or {})
        if saved:
            guesses = saved.pop(GUESSES, pd.DataFrame()).to_numpy().tolist()
            _store(saved, {(table, column): value for table, column, value in guesses}, ())
    return st.session_state["draft"]


def current_tables() -> Tables:
    return draft().tables


def current_scenario() -> Scenario | None:
    """None while there are no tables, or they have errors."""
    return draft().review.scenario


def open_draft(tables: Mapping[str, Any] | Review) -> None:
    """Make these the tab's working tables. Undo brings back those that they replace."""
    _store(tables, {}, _history())
    for left_over in ("incoming", "guesses_due", "feature_opened"):
        st.session_state.pop(left_over, None)
    st.session_state.update(features_shown=set(), draft_since=time.time())


def update_draft(tables: Mapping[str, Any]) -> None:
    # Clearing a feature's last value should not take its fields away from under the planner.
    st.session_state["features_shown"] = features_shown()
    _store(tables, draft().guesses, _history())
    if st.session_state.get("guesses_due") and current_scenario():
        fill_in_guesses()


def change_draft(changes: Iterable[Change]) -> None:
    update_draft(apply_changes(current_tables(), changes))


def fill_in_guesses() -> None:
    """Values can be scaled only to a valid scenario, so with errors they wait until those are mended."""
    tables, guesses = with_guesses(current_tables()) if is_bare(current_tables()) else (current_tables(), [])
    st.session_state["guesses_due"] = is_bare(tables)
    marks = {(guess.table, guess.column): as_text(guess.value) for guess in guesses}
    _store(tables, {**draft().guesses, **marks}, draft().earlier)


def undo() -> None:
    if earlier := draft().earlier:
        _store(*earlier[-1], earlier[:-1])


def features_shown() -> set[str]:
    """Those that the data uses, and those that the planner has switched on to fill in."""
    return draft().features | st.session_state.get("features_shown", set())


def _history() -> tuple[tuple[Tables, Guesses], ...]:
    now = draft()
    return (*now.earlier, (now.tables, now.guesses))[-UNDO_STEPS:] if now.tables else now.earlier


def _store(
    tables: Mapping[str, Any] | Review, guesses: Guesses, earlier: tuple[tuple[Tables, Guesses], ...]
) -> None:
    with reporting_problems():
        review = tables if isinstance(tables, Review) else review_tables(tables)
        # Unchanged tables are shared with the step before, so that undo costs little memory.
        before = st.session_state["draft"].tables
        shared = {
            name: before[name] if name in before and frame.equals(before[name]) else frame
            for name, frame in review.tables.items()
        }
        st.session_state["draft"] = Draft(replace(review, tables=shared), guesses, earlier)
        name = st.session_state.setdefault("draft_name", secrets.token_urlsafe(9))
        marks = pd.DataFrame([(*key, value) for key, value in guesses.items()], dtype=str)
        workspace().save_draft(name, {**shared, GUESSES: marks})
        keep_in_url("draft", name)
