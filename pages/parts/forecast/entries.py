"""The events and own figures that still apply, each with a way to take it back."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

import pandas as pd
import streamlit as st

from pages.parts.forecast import source
from pages.parts.forecast.selection import where_text
from pages.parts.shared.text import amount, plain, sentence
from solver.forecast.sales import CLOSED
from solver.inputs.schema.columns import TABLES
from solver.plans.wording import day_name
from solver.scenario.forecasting.causes import kind_of
from solver.scenario.scenario import Scenario

MOST_LISTED = 6


class _Adjustment(NamedTuple):
    what: str
    first: str
    last: str
    retailer: str
    product: str
    table: str
    rows: list[int]


def entries_listed(scenario: Scenario) -> None:
    assert scenario.dates
    start = str(scenario.dates[0])
    entries = [*_own_figures(start, scenario.settings.unit), *_events(start)]
    for index, entry in enumerate(entries[:MOST_LISTED]):
        what, where = plain(sentence(entry.what)), plain(where_text(scenario, entry.retailer, entry.product))
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f":small[**{what}**, {_days(entry)}]  \n:small[{where}]", width="stretch")
            st.button(
                ":material/close:",
                key=f"remove-{index}",
                type="tertiary",
                help="Remove",
                on_click=_remove,
                args=(entry,),
            )
    if len(entries) > MOST_LISTED:
        st.caption(f"{len(entries) - MOST_LISTED:,} more are under Data, in Tables.")


def _table(name: str) -> pd.DataFrame:
    """With all its columns, and the latest row first."""
    table = source.tables().get(name, pd.DataFrame())
    return table.reindex(columns=list(TABLES[name].columns), fill_value="").fillna("").astype(str)[::-1]


def _own_figures(start: str, unit: str) -> Iterator[_Adjustment]:
    table = _table("overrides")
    for index, row in table[(table["date"] >= start) | (table["date"] == "")].iterrows():
        figure, change = row["combined"] or row["quantity"], row["change"]
        several = not row["combined"] and not (row["retailer"] and row["product"])
        parts = [
            figure and f"your figure of {amount(float(figure), unit)}" + " each" * several,
            change and "+" * (float(change) > 0) + amount(float(change), unit) + " each" * several,
            row["uplift"] and f"uplift of {row['uplift']}",
        ]
        what = ", ".join(filter(None, parts)) or "your spread"
        yield _Adjustment(
            what, row["date"], row["date"], row["retailer"], row["product"], "overrides", [int(str(index))]
        )


def _events(start: str) -> Iterator[_Adjustment]:
    """Rows for one day each are listed together where their days follow each other."""
    table = _table("events")
    single = table["date"].str.match(r"\d") & (table["until"] == "")
    runs = [table.loc[[index]] for index in table.index[~single & (table["until"] >= start)]]
    for _, rows in table[single & (table["date"] >= start)].groupby(
        ["event", "retailer", "product", "uplift"], sort=False
    ):
        rows = rows.sort_values("date")
        runs += [run for _, run in rows.groupby((pd.to_datetime(rows["date"]).diff().dt.days > 1).cumsum())]
    for run in runs:
        row = run.iloc[0]
        kind = "not on sale" if row["product"] and kind_of(row["event"]) == CLOSED else row["event"]
        what = kind + (f" ({row['uplift']})" if row["uplift"] else "")
        last = row["until"] or run["date"].iloc[-1]
        yield _Adjustment(
            what, row["date"], last, row["retailer"], row["product"], "events", run.index.tolist()
        )


def _days(entry: _Adjustment) -> str:
    def named(text: str) -> str:
        return day_name(date.fromisoformat(text))

    if not entry.last:
        return "every day"
    if not entry.first[:1].isdigit():
        return f"{entry.first} until {named(entry.last)}".strip()
    return " to ".join(dict.fromkeys(map(named, (entry.first, entry.last))))


def _remove(entry: _Adjustment) -> None:
    source.update({**source.tables(), entry.table: source.tables()[entry.table].drop(entry.rows)})
