"""What an editable grid remembers between runs of its page."""

from dataclasses import dataclass

import pandas as pd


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
