"""What a planner can say in a click or two. Each form gives rows for the journal."""

import time
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.text import (
    amount,
    browser_time,
    names_by_id,
    plain,
    plural,
    showing_problems,
    site_names,
)
from solver.inputs.tables.weekdays import SHORT, WEEKDAYS
from solver.plans.wording import day_name
from solver.routine.journal.journal import Journal
from solver.scenario.scenario import Scenario

Rows = list[dict[str, Any]]
Form = Callable[[Journal, Scenario], Rows]

AHEAD, BACK = 56, 7  # days on offer
NEAR = 3  # days
MOST = 1e9


def report_choice(business: OpenBusiness) -> str | None:
    offered = [
        label for label in FORMS if business.journal.adopted.scenario.crates or label != "Crates counted"
    ]
    key = business.key(f"report-{st.session_state.get('reports', 0)}")
    return st.pills("Something to report?", offered, key=key, wrap=True)


def report_form(business: OpenBusiness, label: str) -> None:
    journal, (kind, form) = business.journal, FORMS[label]
    with st.container(border=True, key="report", width=480, gap="xsmall"):
        rows = form(journal, journal.adopted.scenario)
        buttons = st.container(horizontal=True)
        records = buttons.button("Record it", type="primary", disabled=not rows)
        buttons.button("Cancel", key="no-report", type="tertiary", on_click=_close)
        if records:
            with showing_problems():
                journal.report(kind, rows)
                _close()
                st.rerun()


def _close() -> None:
    st.session_state["reports"] = st.session_state.get("reports", 0) + 1


def _van_off(journal: Journal, scenario: Scenario) -> Rows:
    fleet = scenario.fleet
    kind = _one_of("Vehicle", fleet.ids)
    days = _days(journal)
    if kind is None:
        return []
    vehicle, usual = fleet.ids[kind], fleet.count[kind]
    if usual == 1:
        return [{"date": day, "vehicle": vehicle, "count": 0} for day in days]
    known = _rows(journal, "vehicle_days", vehicle=vehicle, period=str(min(days, default="")))
    driven = sum(route.vehicle == kind and route.period == 0 for route in journal.adopted.plan.routes)
    now = int(float(known["count"].iloc[0]) if len(known) else usual if np.isfinite(usual) else driven)
    label = "How many can go out" + (f", of {usual:,.0f}" if np.isfinite(usual) else "")
    count = st.number_input(label, 0, int(min(usual, MOST)), max(now - 1, 0))
    return [{"date": day, "vehicle": vehicle, "count": count} for day in days]


def _shop_shut(journal: Journal, scenario: Scenario) -> Rows:
    site, days = _shop(scenario), _days(journal)
    return [{"date": day, "retailer": site} for day in days if site]


def _firm_order(journal: Journal, scenario: Scenario) -> Rows:
    site, product = _shop(scenario), _product(scenario)
    names = {str(day): day_name(day) for day in _days_ahead(_day_at_hand(journal.today))}
    names |= {short: f"Every {name}" for short, name in zip(SHORT, WEEKDAYS, strict=True)}
    day = st.selectbox("For", list(names), format_func=names.__getitem__)
    quantity = st.number_input(f"Ordered ({_units(scenario)})", 0.0, MOST, None, 1.0, "%g")
    if not (site and product):
        return []
    known = _rows(journal, "firm_orders", date=day, retailer=site, product=product)
    if not len(known) and day not in SHORT:
        weekday = SHORT[date.fromisoformat(day).weekday()]
        known = _rows(journal, "firm_orders", date=weekday, retailer=site, product=product)
    if before := float(known["quantity"].iloc[0]) if len(known) else 0.0:
        adds = st.checkbox(
            plain(f"On top of the {amount(before, scenario.settings.unit)} already ordered"), True
        )
        quantity = None if quantity is None else quantity + before * adds
    st.caption("It comes on top of the forecast, and is met first.")
    if quantity is None:
        return []
    return [{"date": day, "retailer": site, "product": product, "quantity": quantity}]


def _short_delivery(journal: Journal, scenario: Scenario) -> Rows:
    begun = journal.days.first
    days = [day for back in range(BACK) if (day := journal.today - timedelta(back)) >= begun]
    day = st.selectbox("Delivered on", days, format_func=day_name)
    planned = journal.planned_deliveries(day)
    if planned.empty:
        st.caption(f"No delivery was planned for {day_name(day)}.")
        return []
    site = _shop(scenario, set(planned["retailer"]))
    due = planned[planned["retailer"] == site].groupby("product", sort=False)["quantity"].sum()
    if not site or (index := _one_of("Product", ["The whole delivery", *due.index])) is None:
        return []
    if index == 0:
        st.caption("Nothing arrived. The goods are taken to be back at the plant.")
        return [{"date": day, "retailer": site, "product": product, "quantity": 0} for product in due.index]
    label = plain(f"Arrived, of {amount(due.iloc[index - 1], scenario.settings.unit)}")
    quantity = st.number_input(label, 0.0, MOST, None, 1.0, "%g")
    st.caption("The rest is taken to be at the plant. If it is lost, write it off there.")
    if quantity is None:
        return []
    return [{"date": day, "retailer": site, "product": due.index[index - 1], "quantity": quantity}]


def _write_off(journal: Journal, scenario: Scenario) -> Rows:
    if not (product := _product(scenario)):
        return []
    stock = journal.stock().query("product == @product")
    held = stock.groupby(stock["made"].astype(str))["quantity"].sum()
    runs, today = journal.adopted.plan.production, str(journal.today)
    fresh = (runs["period"] == 0) & (runs["product"] == scenario.products.ids.index(product))
    batches = list(held.index)
    if journal.adopted.day == journal.today and fresh.any() and today not in held:
        batches.append(today)
    if not batches:
        st.caption(f"None was in stock or made on {day_name(journal.today)}.")
        return []
    made = st.selectbox(
        "Made on", batches, format_func=lambda day: day_name(date.fromisoformat(day)) if day else "Any day"
    )
    if made not in held:
        st.caption("All that is left of it at the end of the day is written off, wherever it is.")
        return [{"product": product, "made": made}]
    st.caption(f"It leaves the stock of the morning of {day_name(journal.today)}.")
    at = stock[stock["made"].astype(str) == made].groupby("site")["quantity"].sum()
    names = names_by_id(scenario) | {"": "Everywhere"}
    site = st.selectbox("Where", [""] * (len(at) > 1) + list(at.index), format_func=names.__getitem__)
    row, there = {"product": product, "made": made, "site": site}, float(at[site] if site else at.sum())
    if not site:
        st.caption(plain(f"That is {amount(there, scenario.settings.unit)}."))
        return [row]
    quantity = st.number_input(f"Written off ({_units(scenario)})", 0.0, there, there, 1.0, "%g")
    return [row | {"quantity": quantity}] if quantity else []


def _crate_count(journal: Journal, scenario: Scenario) -> Rows:
    assert scenario.crates
    site, crate = _one_of("Where", site_names(scenario)), _one_of("Crate", scenario.crates.ids)
    quantity = st.number_input(
        f"Crates there on the morning of {day_name(journal.today)}", 0, int(MOST), None
    )
    if site is None or crate is None or quantity is None:
        return []
    return [{"site": scenario.sites.ids[site], "crate": scenario.crates.ids[crate], "quantity": quantity}]


FORMS: dict[str, tuple[str, Form]] = {
    "Van off": ("vehicle_days", _van_off),
    "Shop shut": ("closed", _shop_shut),
    "Firm order": ("orders", _firm_order),
    "Short delivery": ("delivered", _short_delivery),
    "Write-off": ("written_off", _write_off),
    "Crates counted": ("crates", _crate_count),
}


def _one_of(label: str, names: Any) -> int | None:
    """Nothing is chosen for the planner, unless there is no choice."""
    if len(names) == 1:
        return 0
    return st.selectbox(label, range(len(names)), None, names.__getitem__, placeholder="Choose")


def _shop(scenario: Scenario, among: set[str] | None = None) -> str:
    shops = names_by_id(scenario)
    offered = [site for site in scenario.sites.ids[scenario.n_plants :] if among is None or site in among]
    only = 0 if len(offered) == 1 else None
    return st.selectbox("Shop", offered, only, shops.__getitem__, placeholder="Choose") or ""


def _product(scenario: Scenario) -> str:
    index = _one_of("Product", scenario.products.ids)
    return "" if index is None else scenario.products.ids[index]


def _days(journal: Journal) -> list[date]:
    offered, usual = _days_ahead(journal.today), [_day_at_hand(journal.today)]
    return st.multiselect("On", offered, usual, day_name, placeholder="Choose days")


def _days_ahead(first: date) -> list[date]:
    return [first + timedelta(later) for later in range(AHEAD)]


def _day_at_hand(planned: date) -> date:
    """What a planner means by today: the calendar's day, if the journal is only a morning or so behind."""
    now = browser_time(time.time()).date()
    return now if 0 <= (now - planned).days <= NEAR else planned


def _units(scenario: Scenario) -> str:
    return plain(plural(scenario.settings.unit))


def _rows(journal: Journal, name: str, **keys: str) -> pd.DataFrame:
    table = journal.own_tables().get(name, pd.DataFrame()).reindex(columns=[*keys, "count", "quantity"])
    return table[(table[list(keys)] == pd.Series(keys)).all(axis=1)]
