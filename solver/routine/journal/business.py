"""A business's own tables, apart from its sales and from what a morning finds."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from solver.decide.replanning.horizon import with_days_moved
from solver.inputs.schema.columns import SETTINGS
from solver.inputs.schema.types import Tables
from solver.inputs.tables.cells import to_number
from solver.inputs.tables.edit import setting_text, table_or_default
from solver.inputs.tables.weekdays import SHORT, listed_periods
from solver.scenario.scenario import Scenario

FOR_THE_FORECAST = ("history", "factors", "events", "overrides")


@dataclass(frozen=True, eq=False)
class Register:
    """What a report may name. The first sites are the plants and depots."""

    sites: tuple[str, ...]
    site_names: tuple[str, ...]
    lives: Mapping[str, float]  # each product's shelf life
    crates: tuple[str, ...]
    vehicles: Mapping[str, float]  # each type's count
    n_plants: int = 1

    @classmethod
    def of(cls, tables: Tables) -> "Register":
        products, fleet = (table_or_default(tables, name) for name in ("products", "vehicles"))
        plant, shops, crates = tables["plant"], tables["retailers"], tables.get("crates", pd.DataFrame())
        enabled = zip(column(crates, "crate"), column(crates, "enabled"), strict=True)
        return cls(
            (*column(plant, "id"), *column(shops, "id")),
            (*column(plant, "name"), *column(shops, "name")),
            _figures(products, "product", "shelf_life"),
            tuple(crate for crate, answer in enabled if answer != "no"),
            _figures(fleet, "vehicle", "count"),
            len(plant),
        )

    @classmethod
    def of_scenario(cls, scenario: Scenario) -> "Register":
        products, fleet = scenario.products, scenario.fleet
        return cls(
            scenario.sites.ids,
            scenario.sites.names,
            dict(zip(products.ids, products.shelf_life.tolist(), strict=True)),
            scenario.crates.ids if scenario.crates else (),
            dict(zip(fleet.ids, fleet.count.tolist(), strict=True)),
            scenario.n_plants,
        )

    def called(self, site: str) -> str:
        """Its name, or else its id."""
        return (self.site_names[self.sites.index(site)] if site in self.sites else "") or site

    @property
    def plants(self) -> tuple[str, ...]:
        return self.sites[: self.n_plants]

    @property
    def products(self) -> tuple[str, ...]:
        return tuple(self.lives)


def _figures(table: pd.DataFrame, key: str, name: str) -> dict[str, float]:
    texts = zip(column(table, key), column(table, name), strict=True)
    return {one: to_number(text, np.inf) for one, text in texts}


def column(table: pd.DataFrame, name: str) -> list[Any]:
    return table[name].tolist() if name in table else [""] * len(table)


def horizon_of(tables: Tables) -> int:
    return int(float(setting_text(tables, "horizon") or SETTINGS["horizon"].blank))


def without_forecast(tables: Tables, products: tuple[str, ...], day: date) -> Tables:
    """The same days with no demand, which build in a moment."""
    days = [str(day + timedelta(period)) for period in range(horizon_of(tables))]
    shop = tables["retailers"]["id"].iloc[0]
    nothing = [(shop, product, period, "0") for product in products for period in days]
    demand = pd.DataFrame(nothing, columns=["retailer", "product", "period", "quantity"], dtype=str)
    kept = {name: table for name, table in tables.items() if name not in FOR_THE_FORECAST}
    return kept | {"demand": demand}


def lasting_part(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """Without what is set anew each morning."""
    if name == "settings" and len(table):
        return table[(table["setting"] != "start") & (table["value"] != "")]
    if name == "crate_holding":
        costs = table.reindex(columns=["site", "crate", "empty_cost", "filled_cost"], fill_value="")
        return costs[(costs["empty_cost"] != "") | (costs["filled_cost"] != "")]
    return table


def same_table(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """A column of blanks is as good as none."""
    headers = list({*one.columns, *other.columns})
    return len(one) == len(other) and all(column(one, name) == column(other, name) for name in headers)


def seen_from(table: pd.DataFrame, written: date, day: date, horizon: int) -> pd.DataFrame:
    """A table of an earlier day: rows for past periods go, and numbered days follow their periods."""
    if "period" in table:
        past = table["period"].str.fullmatch(r"\d{4}-\d\d-\d\d") & (table["period"] < str(day))
        table = table[~past].reset_index(drop=True)
    return with_days_moved(table, ((day - written).days + np.arange(horizon)) % horizon, horizon)


def with_rows(table: pd.DataFrame | None, rows: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """New rows take the place of those with the same keys."""
    whole = pd.concat([rows] if table is None else [table, rows], ignore_index=True).fillna("").astype(str)
    new = np.arange(len(whole)) >= len(whole) - len(rows)
    index = pd.MultiIndex.from_frame(whole[keys])
    stays = np.where(new, ~index.duplicated(keep="last"), ~index.isin(index[new]))
    return whole[stays].reset_index(drop=True)


def day_by_day(orders: pd.DataFrame) -> pd.DataFrame:
    """A standing order gets a row for each of its weekdays, so that a new one can replace a part of it."""

    def days(text: str) -> list[str]:
        return np.array(SHORT)[listed_periods(text, 7, range(7))].tolist() if text[:1].isalpha() else [text]

    each = orders["date"].astype(object).map({text: days(text) for text in set(orders["date"])})
    return orders.assign(date=each).explode("date", ignore_index=True).dropna().astype(str)
