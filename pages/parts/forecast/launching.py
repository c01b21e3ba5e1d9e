"""A new shop or product, and a product's new name."""

import streamlit as st

from pages.parts.forecast import source
from pages.parts.shared.text import plain, site_names
from solver.inputs.schema.problems import InputError
from solver.inputs.tables.cells import number_text, quoted
from solver.scenario.forecasting.launches import with_new_product, with_new_shop, with_rename
from solver.scenario.scenario import Scenario

PRODUCT, SHOP, RENAME = "New product", "New retailer", "New name"


def range_changes(scenario: Scenario) -> None:
    what = st.radio("What changes", (PRODUCT, SHOP, RENAME), horizontal=True, label_visibility="collapsed")
    with st.form(what, border=False):
        try:
            {PRODUCT: _new_product, SHOP: _new_shop, RENAME: _rename}[what](scenario)
        except InputError as error:
            st.error(plain(error))


def _new_product(scenario: Scenario) -> None:
    assert scenario.dates
    name = st.text_input("Name")
    like = st.selectbox("Sells like", scenario.products.ids)
    start = st.date_input("First day on sale", scenario.dates[0])
    st.caption("It starts with the other's shelf life, prices and costs. Change them under Data.")
    if st.form_submit_button("Add the product", type="primary"):
        source.update(with_new_product(source.tables(), name, like, start))
        st.rerun()


def _new_shop(scenario: Scenario) -> None:
    assert scenario.dates
    sites, names = scenario.sites, site_names(scenario)
    name = st.text_input("Name")
    like = st.selectbox("Sells like", range(scenario.n_plants, len(names)), format_func=names.__getitem__)
    start = st.date_input("First day open", scenario.dates[0])
    axes = {"lat": ("Latitude", 90.0), "lon": ("Longitude", 180.0)}
    axes = axes if sites.geographic else {"x": ("X (km)", 1e6), "y": ("Y (km)", 1e6)}
    with st.container(horizontal=True):
        position = {
            key: st.number_input(label, -most, most, None, format="%g", placeholder="As the other", width=150)
            for key, (label, most) in axes.items()
            if key in source.tables()["retailers"]
        }
    st.caption("It starts with the other's hours, room and prices, and its place if you give none.")
    if st.form_submit_button("Add the retailer", type="primary"):
        given = {key: number_text(value) for key, value in position.items() if value is not None}
        if len(given) == 1:
            st.error("Give both parts of its position, or neither.")
            return
        source.update(with_new_shop(source.tables(), name, sites.ids[like], start, given))
        st.rerun()


def _rename(scenario: Scenario) -> None:
    sold = filter(None, scenario.tables["history"]["product"].unique())
    old = st.selectbox("Earlier name or code", list(sold), None)
    new = st.selectbox("Is now sold as", scenario.products.ids, None)
    if st.form_submit_button("Link them", type="primary") and old and new:
        source.update(with_rename(source.tables(), old, new))
        st.rerun()


def suggested_renames(scenario: Scenario) -> None:
    assert scenario.forecast
    for index, (old, new) in enumerate(scenario.forecast.renames[:3]):
        with st.container(border=True, gap="xsmall"):
            st.markdown(
                plain(f"{quoted(old)} stopped selling as {quoted(new)} started. Is it the same product?")
            )
            if st.button("Yes, keep its history", key=f"rename-{index}", icon=":material/link:"):
                source.update(with_rename(source.tables(), old, new))
                st.rerun()
