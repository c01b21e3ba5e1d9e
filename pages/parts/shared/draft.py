"""The tables that a browser tab is working on. They outlive a reload, and no other tab shares them."""

import secrets
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shared.frame import drop_from_url, keep_in_url
from pages.parts.shared.text import plain
from pages.parts.shared.workspace import reporting_problems, workspace
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change, apply_changes, setting_text
from solver.inputs.tables.features import features_in_use
from solver.methods.no_plan.obstacles import Obstacle
from solver.methods.no_plan.quick_checks import quick_checks
from solver.scenario.guesses import Guesses, can_be_guessed, guesses_in, is_guess, with_guesses, with_marks
from solver.scenario.review import Review, review_tables
from solver.scenario.scenario import Scenario
from solver.scenario.uploads.how_read import HowRead

UNDO_STEPS = 20
HOW_READ, UNSAVED, DUE = "how read", "unsaved", "guesses_due"  # saved beside the tables, as more of them
OLD_GUESSES = "guesses"  # as earlier versions saved them

Step = tuple[Tables, HowRead]


@dataclass(frozen=True)
class ScenarioDraft:
    review: Review = Review({}, (), None)
    how: HowRead = field(default_factory=HowRead)
    earlier: tuple[Step, ...] = ()

    @property
    def tables(self) -> Tables:
        return self.review.tables

    @cached_property
    def obstacles(self) -> list[Obstacle]:
        return quick_checks(self.review.scenario) if self.review.scenario else []

    @cached_property
    def features(self) -> set[str]:
        return features_in_use(self.tables)

    @cached_property
    def guesses(self) -> Guesses:
        return guesses_in(self.tables)

    def is_guess(self, table: str, column: str) -> bool:
        return (table, column) in self.guesses and is_guess(self.tables, table, column)


def draft() -> ScenarioDraft:
    if "draft" not in st.session_state:
        name = st.query_params.get("draft", "")
        st.session_state.update(
            draft_to_restore=name, draft=ScenarioDraft(), draft_since=time.time(), draft_arrived_as=name
        )
    # Large tables take seconds to check, and a rerun may cut that short, so the name stays until it is done.
    if name := st.session_state.get("draft_to_restore", ""):
        _restore(dict(workspace().draft(name) or {}))
        st.session_state["draft_to_restore"] = ""
    return st.session_state["draft"]


def _restore(saved: dict[str, pd.DataFrame]) -> None:
    """A duplicated tab arrives with the same address, so what it finds is saved again under a new name."""
    if not saved:
        return
    st.session_state[UNSAVED] = saved.pop(UNSAVED, None) is not None
    if DUE in saved:
        st.session_state[DUE] = list(map(tuple, saved.pop(DUE).to_numpy().tolist()))
    how, old = HowRead.from_frame(saved.pop(HOW_READ, None)), saved.pop(OLD_GUESSES, pd.DataFrame())
    _store(with_marks(saved, {(table, column): text for table, column, text in old.to_numpy()}), how, ())


def draft_name() -> str:
    """It is kept in the address, so that a reload finds what was saved under it."""
    keep_in_url("draft", st.session_state.setdefault("draft_name", secrets.token_urlsafe(9)))
    return st.session_state["draft_name"]


def upload_place(name: str) -> str:
    """Where the files that wait to join a draft are saved."""
    return f"{name} upload"


def current_tables() -> Tables:
    return draft().tables


def current_scenario() -> Scenario | None:
    """None while there are no tables, or they have errors."""
    return draft().review.scenario


def set_work_aside() -> None:
    """Before something else is opened. Undo would not outlive a reload."""
    if current_tables() and st.session_state.get(UNSAVED):
        name = f"{(setting_text(current_tables(), 'name') or 'Scenario')[:60]} (unsaved work)"
        with reporting_problems():
            workspace().save_scenario(name, current_tables())
        st.toast(f"What was open is kept under Runs, as “{plain(name)}”.", icon=":material/save:")


def open_draft(tables: Mapping[str, Any] | Review) -> None:
    """Make these the tab's working tables. Undo brings back those that they replace."""
    earlier = _history()
    for left_over in ("incoming", DUE, UNSAVED, "feature_opened"):
        st.session_state.pop(left_over, None)
    if st.session_state.pop("upload_kept", None):
        workspace().save_draft(upload_place(draft_name()), {})
    drop_from_url("editing")  # other tables are no edit of a business's
    _store(tables, HowRead(), earlier)
    st.session_state.update(features_shown=set(), draft_since=time.time())


def update_draft(tables: Mapping[str, Any], how: HowRead | None = None, new_step: bool = True) -> None:
    # Clearing a feature's last value should not take its fields away from under the planner.
    st.session_state.update({"features_shown": features_shown(), UNSAVED: True})
    _store(tables, how or draft().how, _history() if new_step else draft().earlier)
    if DUE in st.session_state and (current_scenario() or "plant" not in current_tables()):
        fill_in_guesses(st.session_state[DUE])


def change_draft(changes: Iterable[Change]) -> None:
    update_draft(apply_changes(current_tables(), changes))


def fill_in_guesses(again: Collection[tuple[str, str]] = ()) -> None:
    """Values can be scaled only to a valid scenario, so with errors they wait until those are mended."""
    tables = (
        with_guesses(current_tables(), again)[0] if can_be_guessed(current_tables()) else current_tables()
    )
    with reporting_problems():
        review = review_tables(tables)
        st.session_state[DUE] = again
        if review.scenario:
            del st.session_state[DUE]
        _store(review, draft().how, draft().earlier)


def undo() -> None:
    if earlier := draft().earlier:
        _store(*earlier[-1], earlier[:-1])


def features_shown() -> set[str]:
    """Those that the data uses, and those that the planner has switched on to fill in."""
    return draft().features | st.session_state.get("features_shown", set())


def _history() -> tuple[Step, ...]:
    now = draft()
    return (*now.earlier, (now.tables, now.how))[-UNDO_STEPS:] if now.tables else now.earlier


def _store(tables: Mapping[str, Any] | Review, how: HowRead, earlier: tuple[Step, ...]) -> None:
    with reporting_problems():
        review = tables if isinstance(tables, Review) else review_tables(tables)
        # Unchanged tables are shared with the step before, so that undo costs little memory.
        before = st.session_state["draft"].tables
        shared = {
            name: before[name] if name in before and frame.equals(before[name]) else frame
            for name, frame in review.tables.items()
        }
        st.session_state["draft"] = ScenarioDraft(replace(review, tables=shared), how, earlier)
        beside = {HOW_READ: how.frame()}
        if st.session_state.get(UNSAVED):
            beside[UNSAVED] = pd.DataFrame({UNSAVED: ["yes"]}, dtype=str)
        if DUE in st.session_state:
            beside[DUE] = pd.DataFrame(
                [("", ""), *st.session_state[DUE]], columns=["table", "column"], dtype=str
            )
        workspace().save_draft(draft_name(), {**shared, **beside})
