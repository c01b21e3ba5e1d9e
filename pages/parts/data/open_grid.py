"""What an editable grid remembers between runs of its page."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st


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


def open_grid(name: str, frame: pd.DataFrame) -> OpenGrid:
    """The grid of the last run, unless that no longer shows this data."""
    last: OpenGrid | None = st.session_state.get(name)
    if last and last.key in st.session_state and last.shown.equals(frame):
        return last
    st.session_state[name] = grid = OpenGrid(name, last.number + 1 if last else 0, frame, frame)
    return grid
