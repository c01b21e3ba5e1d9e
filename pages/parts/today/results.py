"""What really happened, for the manager: by week, by day, by customer and by product."""

from datetime import date

import pandas as pd
import streamlit as st

from pages.parts.shared.business import OpenBusiness
from pages.parts.shared.charts.figures import GREEN, GREY, add_line, period_bars, show_chart
from pages.parts.shared.tables import csv_button, show_table
from pages.parts.shared.text import amount, file_stem, plain, plural
from solver.plans.wording import counted, day_name, percent
from solver.routine.journal.journal import Journal
from solver.routine.journal.results import Results, results
from solver.scenario.scenario import Settings

SPANS = {"Last 7 days": 7, "Last 4 weeks": 28, "Last 13 weeks": 91, "All days": None}
AGAINST_THE_PROMISE = (
    "sold promised_sold waste promised_waste availability promised_availability profit promised_profit"
)
VIEWS = {
    "Weeks": ("weeks", f"date days {AGAINST_THE_PROMISE}"),
    "Days": ("days", f"date {AGAINST_THE_PROMISE}"),
    "Customers": ("retailers", "name profit revenue goods driving other visits sold waste availability"),
    "Products": ("products", "product profit revenue production driving other made sold waste availability"),
    "Crates": ("retailers", "name crates_held crates_lost"),
}
MONEY = ("profit", "revenue", "goods", "production", "driving", "other")
GOODS = ("made", "sold", "waste")
TITLES = {"name": "Customer", "other": "Other costs"}


def results_panel(business: OpenBusiness) -> None:
    journal = business.journal
    scenario, begun = journal.adopted.scenario, journal.days.first
    if journal.today <= begun:
        st.info("Results begin with the first morning's sales.")
        return
    bar = st.container(horizontal=True, vertical_alignment="center")
    views = [name for name in VIEWS if scenario.crates or name != "Crates"]
    shown = bar.segmented_control(
        "By", views, default="Weeks", required=True, key="results-by", wrap=True, label_visibility="collapsed"
    )
    span = SPANS[
        bar.selectbox("Days", list(SPANS), 1, key="results-span", label_visibility="collapsed", width=160)
    ]
    first = max(begun, date.fromordinal(journal.today.toordinal() - span)) if span else begun
    found = _results(business.identity, len(journal.book.entries), first, journal)
    name, columns = VIEWS[shown]
    table = getattr(found, name)
    with bar:
        st.space("stretch")
        csv_button("CSV", table, f"{file_stem(business.record.name)}-{name}")
    _totals(found.days, scenario.settings)
    if shown in ("Weeks", "Days"):
        title = "Week of" if shown == "Weeks" else "Day"
        show_table(_worded(table[::-1][columns.split()], scenario.settings, title), 560)
        _profit_chart(table if len(table) > 1 else found.days, scenario.settings)
    else:
        show_table(_worded(table[columns.split()], scenario.settings), 370)
    st.caption(plain(_basis(found.days, shown, scenario.settings)))


@st.cache_resource(show_spinner="Going through the journal…", max_entries=8)
def _results(business: tuple[int, float], entries: int, first: date, _journal: Journal) -> Results:
    return results(_journal, first)


def _totals(days: pd.DataFrame, settings: Settings) -> None:
    total = days.sum(numeric_only=True)
    wanted = days["sold"] + days["missed"]
    with st.container(horizontal=True, horizontal_alignment="distribute", key="results-figures"):
        for name, unit in (("sold", settings.unit), ("waste", settings.unit), ("profit", settings.currency)):
            _figure(name, *(amount(round(total[one]), unit) for one in (name, f"promised_{name}")))
        if wanted.sum():
            promised = (days["promised_availability"] * wanted).sum() / wanted.sum()
            _figure("availability", percent(total["sold"] / wanted.sum()), percent(promised))


def _figure(name: str, got: str, promised: str) -> None:
    with st.container(width="content", gap=None):
        st.metric(name.capitalize(), plain(got), width="content")
        st.caption(plain(f"Promised: {promised}"))


def _worded(table: pd.DataFrame, settings: Settings, day_title: str = "") -> pd.DataFrame:
    """A promised figure stands right after the one that was got."""
    shown: dict[str, pd.Series] = {}
    for name, values in table.items():
        what = str(name).removeprefix("promised_")
        unit = settings.currency if what in MONEY else plural(settings.unit) if what in GOODS else ""
        if what == "availability":
            unit, values = "%", 100 * values
        elif what == "date":
            values = values.map(day_name)
        elif unit:
            values = values.round() + 0.0  # or a tiny loss would show as -0
        title = day_title if what == "date" else TITLES.get(what, what.replace("_", " ").capitalize())
        # Spaces keep the headers apart, which must differ.
        shown["Promised" + " " * len(shown) if what != name else title + f" ({unit})" * bool(unit)] = values
    return pd.DataFrame(shown)


def _profit_chart(table: pd.DataFrame, settings: Settings) -> None:
    names = [f"{day.day} {day:%b %y}" for day in pd.to_datetime(table["date"])]
    figure = period_bars(names, {"Profit": table["profit"].to_numpy()}, settings.currency, [GREEN])
    add_line(figure, "Promised", table["promised_profit"].to_numpy(), GREY)
    show_chart(figure, "results-profit", 200)


def _basis(days: pd.DataFrame, shown: str, settings: Settings) -> str:
    first, last = (day_name(day) for day in days["date"].iloc[[0, -1]])
    notes = [f"{counted(len(days), 'day')}, from {first} to {last}. Missed sales are estimated."]
    if silent := days["shops_estimated"].sum():
        notes.append(f"On {counted(silent, 'shop day')} no sales came, and the forecast stands in.")
    if shown in ("Weeks", "Days"):
        notes.append("A day is promised an average day's profit and waste, so whole weeks compare best.")
        if gained := round(days["stock_change"].sum()):
            worth, way = amount(abs(gained), settings.currency), "grew" if gained > 0 else "fell"
            notes.append(f"Stock {way} by {worth} at cost, which profit leaves out.")
    if shown in ("Customers", "Products"):
        notes.append("Each bears its share of the driving.")
    if shown == "Customers":
        notes.append("The plant's row has what no customer caused.")
    return " ".join(notes)
