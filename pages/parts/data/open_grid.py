"""An editable grid with its search, and what it remembers between runs of its page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.shared.tables import low_rows
from pages.parts.shared.window import height_left


@dataclass
class OpenGrid:
    """Streamlit reports edits against the data that a grid opened with, and starts afresh when that changes.

    So the grid keeps its data, and with it the cursor, until something else changes the tables.
    """

    name: str
    number: int
    opened: pd.DataFrame
    shown: pd.DataFrame  # with the edits so far

    @property
    def key(self) -> str:
        return f"{self.name}.{self.number}"

    def draw(self, keep: Callable[[pd.DataFrame, pd.DataFrame], None], above: int, **details: Any) -> None:
        """`keep` is given the data before and after each edit. `above` is the pixels that are not its own."""
        details |= low_rows(len(self.opened), height_left(above, least=300))
        data = self.opened.reset_index(drop=True)
        st.data_editor(data, key=self.key, on_change=self._take_edits, args=(keep,), **details)

    def _take_edits(self, keep: Callable[[pd.DataFrame, pd.DataFrame], None]) -> None:
        before, after = self.shown, self.opened.copy()
        for position, cells in st.session_state[self.key]["edited_rows"].items():
            for name, value in cells.items():
                blank: Any = {"b": False, "f": np.nan}.get(after[name].dtype.kind, "")
                after.loc[after.index[int(position)], name] = blank if value is None else value
        self.shown = after
        keep(before, after)


def open_grid(name: str, frame: pd.DataFrame) -> OpenGrid:
    """The grid of the last run, unless that no longer shows this data."""
    last: OpenGrid | None = st.session_state.get(name)
    if last and last.key in st.session_state and last.shown.equals(frame):
        return last
    st.session_state[name] = grid = OpenGrid(name, last.number + 1 if last else 0, frame, frame)
    return grid


def grid_search(label: str, hint: str, key: str) -> str:
    looks: dict[str, Any] = {"placeholder": hint, "label_visibility": "collapsed", "width": 280}
    return st.text_input(label, type="search", key=key, live=True, **looks) or ""
