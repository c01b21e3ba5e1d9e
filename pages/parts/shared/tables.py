"""The look that tables share, and offering one as a file."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shared.downloads import download_button
from pages.parts.shared.window import height_left
from solver.inputs.files.spreadsheets import csv_bytes

ROW, HEAD, LEAST = 30, 38, 280  # pixels


def low_rows(count: int, most_height: int) -> dict[str, Any]:
    """For a data frame or an editor that is as tall as its rows, up to a limit."""
    return {"hide_index": True, "row_height": ROW, "height": min(ROW * count + HEAD, most_height)}


def show_table(table: pd.DataFrame, above: int | None = None) -> None:
    """A long one takes what the window leaves below `above` pixels, or without those stays low."""
    figures = {
        str(name): st.column_config.NumberColumn(format="localized") for name in table.select_dtypes("number")
    }
    size = low_rows(len(table), LEAST if above is None else height_left(above, LEAST))
    st.dataframe(table.round(1), column_config=figures, placeholder="", **size)


def csv_button(
    label: str, table: pd.DataFrame, stem: str, icon: str | None = ":material/download:", **details: Any
) -> None:
    download_button(label, lambda: csv_bytes(table), f"{stem}.csv", "text/csv", icon=icon, **details)
