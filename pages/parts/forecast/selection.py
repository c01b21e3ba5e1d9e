"""Which shops and products the forecast is shown for."""

from typing import NamedTuple

import streamlit as st

from pages.parts.shared.text import names_by_id, site_names
from solver.scenario.scenario import Scenario


class Selection(NamedTuple):
    """None is all of them."""

    site: int | None
    product: int | None

    @property
    def cells(self) -> tuple[slice, slice]:
        """An index into [site, product] that keeps both axes."""
        site, product = (slice(None) if at is None else slice(at, at + 1) for at in self)
        return site, product

    def keys(self, scenario: Scenario) -> dict[str, str]:
        """As the tables write it, with a blank for each."""
        return {
            "retailer": "" if self.site is None else scenario.sites.ids[self.site],
            "product": "" if self.product is None else scenario.products.ids[self.product],
        }


def choose_selection(scenario: Scenario) -> Selection:
    names, products = site_names(scenario)[scenario.n_plants :], scenario.products.ids
    with st.container(horizontal=True):
        shop, product = (
            st.selectbox(
                label,
                options,
                None if len(options) > 1 else 0,
                placeholder=f"All {label.lower()}s",
                key=f"forecast-{label}",
                label_visibility="collapsed",
                width=260,
            )
            for label, options in (("Retailer", names), ("Product", products))
        )
    return Selection(
        None if shop is None else names.index(shop) + scenario.n_plants,
        None if product is None else products.index(product),
    )


def select(scenario: Scenario, site: int, product: int) -> None:
    """For a button's callback."""
    st.session_state["forecast-Retailer"] = site_names(scenario)[site]
    st.session_state["forecast-Product"] = scenario.products.ids[product]


def where_text(scenario: Scenario, retailer: str, product: str) -> str:
    """From keys as the tables write them, with the name by which the retailer is picked."""
    name = names_by_id(scenario).get(retailer, retailer)
    return f"{product or 'all products'} at {name or 'all retailers'}"
