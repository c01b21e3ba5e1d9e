"""The look that Today's tables share."""

import pandas as pd
import streamlit as st

from pages.parts.shared.downloads import download_button
from pages.parts.shared.window import height_left
from solver.inputs.files.spreadsheets import csv_bytes

ROW, HEAD = 30, 38  # pixels


def show_table(table: pd.DataFrame, above: int) -> None:
    """As tall as its rows, or as the window leaves below `above` pixels."""
    figures = {
        str(name): st.column_config.NumberColumn(format="localized") for name in table.select_dtypes("number")
    }
    height = min(ROW * len(table) + HEAD, height_left(above, least=280))
    st.dataframe(
        table.round(1), hide_index=True, row_height=ROW, height=height, column_config=figures, placeholder=""
    )


def csv_button(table: pd.DataFrame, name: str) -> None:
    download_button("CSV", lambda: csv_bytes(table), f"{name}.csv", "text/csv", icon=":material/download:")
