"""All products in one grid, with a search and a change to many of them at once."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.data.fields import explained, titled
from pages.parts.data.new_row import add_row_menu
from pages.parts.data.open_grid import grid_search, open_grid
from pages.parts.data.problems import obstacles_panel
from pages.parts.data.product_values import (
    COLUMNS,
    HOMES,
    TEXTS,
    matching,
    product_values,
    set_by_period,
    with_values,
)
from pages.parts.shared.draft import current_tables, draft, features_shown, update_draft
from pages.parts.shared.text import number, plain
from solver.inputs.schema.columns import TABLES
from solver.inputs.tables.cells import to_number
from solver.plans.wording import counted, listing

TICK = "ticked"
WAYS: dict[str, Callable[[pd.Series, float], pd.Series]] = {
    "Set to": lambda values, by: pd.Series(by, values.index),
    "Add": lambda values, by: values + by,
    "Change by %": lambda values, by: values * (1 + by / 100),
}


def products_line() -> None:
    """Stands for the grid in the form."""
    values = product_values(current_tables(), features_shown())
    guessed = [COLUMNS[name].label.lower() for name in values if name in COLUMNS and _is_guess(values[name])]
    note = f" :orange-badge[guess] {listing(guessed)}" if guessed else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{counted(len(values), 'product')}**{note}", width="content")
        show = partial(st.session_state.update, section="Products")
        st.button("Shelf lives, prices and production", icon=":material/edit:", on_click=show)


def product_grid() -> None:
    values = product_values(current_tables(), features_shown())
    with st.container(horizontal=True, vertical_alignment="center"):
        search = grid_search("Search products", "Search, such as: milk, cream", "product-search")
        found = matching(values, search).copy()
        found.insert(0, TICK, found["product"].isin(_ticked()))
        grid = open_grid("product-grid", found)
        ticked = values[values["product"].isin(_ticked())]
        _change_menu(ticked if len(ticked) else values.loc[grid.shown.index])
        if len(ticked):
            st.button(f"Untick {len(ticked):,}", type="tertiary", on_click=lambda: _ticked().clear())
        add_row_menu("products", len(values))
    if grid.shown.empty:
        st.info("No product has this in its name.")
        return
    config: dict[str, Any] = {name: _column_config(values[name]) for name in values if name in COLUMNS}
    config[TICK] = st.column_config.CheckboxColumn(
        "", help="Tick the products to change together.", width=36, pinned=True
    )
    for column in (TABLES["products"].columns[name] for name in TEXTS):
        config[column.name] = st.column_config.TextColumn(column.label, help=explained(column))
    config["product"] = st.column_config.TextColumn("Product", pinned=True)
    grid.draw(_keep_edits, 290, column_config=config, disabled=["product"], placeholder="")
    _overrides()
    obstacles_panel()  # below, so that it does not move the grid under the pointer


def _ticked() -> set[str]:
    """Whether or not the search shows them."""
    return st.session_state.setdefault("ticked_products", set())


def _keep_edits(before: pd.DataFrame, after: pd.DataFrame) -> None:
    products = after["product"]
    st.session_state["ticked_products"] = _ticked() - set(products) | set(products[after[TICK]])
    names = [name for name in after.columns if name in (*COLUMNS, *TEXTS)]
    _write({name: after[name][_differs(before[name], after[name])] for name in names})


def _differs(before: pd.Series, after: pd.Series) -> pd.Series:
    return (before != after) & (before.notna() | after.notna())


def _write(changes: Mapping[str, pd.Series]) -> None:
    """As one step, for Undo."""
    tables = current_tables()
    for name, values in changes.items():
        if len(values):
            tables = with_values(tables, name, dict(zip(values.index, values, strict=True)))
    if tables is not current_tables():
        update_draft(tables)


def _change_menu(chosen: pd.DataFrame) -> None:
    label = f"Change {counted(len(chosen), 'product')}"
    with (
        st.popover(label, icon=":material/edit:", disabled=chosen.empty, key="change-products"),
        st.form("change-products-form", border=False, width=340),
    ):
        st.caption("Those that are ticked, or else all that the search shows.")
        titles = {name: titled(COLUMNS[name]) for name in chosen if name in COLUMNS}
        st.selectbox("What", list(titles), format_func=titles.__getitem__, key="change.column")
        st.radio("How", list(WAYS), key="change.way", horizontal=True, label_visibility="collapsed")
        st.number_input("Value", value=None, step=1.0, format="%g", key="change.value")
        st.form_submit_button("Apply to them", type="primary", on_click=_change_many, args=(chosen,))


def _change_many(chosen: pd.DataFrame) -> None:
    name, way, by = (st.session_state[f"change.{what}"] for what in ("column", "way", "value"))
    column = COLUMNS[name]
    if by is None and way != "Set to":
        st.toast("Nothing was changed: give a value.")
        return
    # A blank that stands for a number counts as that number. No limit stays no limit.
    before = chosen[name].fillna(column.default).replace(np.inf, np.nan)
    after = WAYS[way](before, np.nan if by is None else by).round(0 if column.kind == "whole" else 6)
    low = column.bounds[0]
    if (after <= low if column.positive else after < low).any():
        least = f"above {number(low)}" if column.positive else f"{number(low)} or more"
        st.toast(f"Nothing was changed: {column.label.lower()} must be {least}.")
        return
    changed = after[_differs(before, after)]
    _write({name: changed})
    st.toast(f"{column.label}: changed for {counted(len(changed), 'product')}.", icon=":material/check:")


def _is_guess(values: pd.Series) -> bool:
    """While any product still has the guessed value."""
    guess = draft().guesses.get((HOMES[str(values.name)], str(values.name)))
    return guess is not None and bool((values == to_number(guess, np.nan)).any())


def _column_config(values: pd.Series) -> Any:
    column = COLUMNS[str(values.name)]
    return st.column_config.NumberColumn(
        titled(column, column.label.removeprefix("Production ").removeprefix("Selling ").capitalize())
        + ", a guess" * _is_guess(values),
        help=explained(column),
        min_value=column.bounds[0],
        step=1 if column.kind == "whole" else None,
        format="%g",
    )


def _overrides() -> None:
    tables = current_tables()
    notes = ["The Prices table overrides these prices."] * ("prices" in tables)
    if dated := [column.label.lower() for name, column in COLUMNS.items() if set_by_period(tables, name)]:
        who = "periods or sites" if "sites" in draft().features else "periods"
        notes.append(f"Some {who} have their own {listing(dated)}: see Production under Tables.")
    if notes:
        st.caption(plain(" ".join(notes)))
