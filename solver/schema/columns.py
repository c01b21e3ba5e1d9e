"""Every table, column and setting, as data. The columns themselves are listed in columns.csv."""

import csv
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

UNBOUNDED = ("no limit", "not allowed", "never spoils")


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting."""

    name: str
    label: str
    kind: str  # id, text, number, whole, time, date, period, days, choice, yes_no or measures
    allowed: str  # a range such as 0..1 or >0.., choices separated by ";", or what an id refers to
    blank: str  # what a blank cell means: a value, "required", or words
    unit: str  # may name the currency, unit and period settings in braces
    feature: str  # the optional feature that it belongs to, if any
    other_names: tuple[str, ...]
    help: str

    @property
    def required(self) -> bool:
        return self.blank == "required"

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "whole")

    @property
    def default(self) -> float:
        """The number that a blank stands for: inf for no limit or a forbidden option, nan for none."""
        if self.blank in UNBOUNDED:
            return math.inf
        return float(self.blank) if self.blank.replace(".", "").isdigit() else math.nan

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.allowed.lstrip(">").split("..")
        return float(low or "-inf"), float(high or "inf")

    @property
    def positive(self) -> bool:
        return self.allowed.startswith(">")

    @property
    def choices(self) -> tuple[str, ...]:
        return ("yes", "no") if self.kind == "yes_no" else tuple(self.allowed.split(";"))

    @property
    def refers_to(self) -> str:
        """For an id defined in another table: site, retailer, product or crate."""
        return self.allowed if self.kind == "id" else ""

    def unit_in(self, currency: str = "money", unit: str = "unit", period: str = "period") -> str:
        return self.unit.format(currency=currency, unit=unit, period=period).strip()


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    help: str
    columns: Mapping[str, Column]
    keys: tuple[str, ...]
    other_names: tuple[str, ...]
    feature: str = ""

    @property
    def required(self) -> bool:
        return self.name in ("plant", "retailers", "demand")

    @property
    def each(self) -> bool:
        """Whether a blank key means "each", so that the most specific row wins."""
        return self.columns[self.keys[0]].blank == "each"


def read_columns(file_name: str) -> dict[str, dict[str, Column]]:
    groups: dict[str, dict[str, Column]] = {}
    with Path(__file__).with_name(file_name).open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))
    for table, name, label, kind, allowed, blank, unit, feature, others, text in rows[1:]:
        other_names = tuple(filter(None, others.split(";")))
        column = Column(name, label, kind, allowed, blank, unit, feature, other_names, text)
        groups.setdefault(table, {})[name] = column
    return groups


_COLUMNS = read_columns("columns.csv")
SETTINGS = _COLUMNS["setting"]


def _table(name: str, label: str, keys: str, other_names: str, text: str, feature: str = "") -> Table:
    columns = _COLUMNS["sites" if name in ("plant", "retailers") else name]
    return Table(name, label, text, columns, tuple(keys.split()), tuple(other_names.split(";")), feature)


_TABLES = (
    _table(
        "settings",
        "Settings",
        "setting",
        "parameters;options;config;configuration",
        "Labels and planning rules, one to a row.",
    ),
    _table(
        "plant",
        "Plant",
        "id",
        "depot;factory;warehouse;dc;hub;supplier",
        "The one site that makes the goods and from which vehicles leave.",
    ),
    _table(
        "retailers",
        "Retailers",
        "id",
        "stores;shops;customers;outlets;branches;clients;locations;sites",
        "The shops that sell the goods.",
    ),
    _table(
        "demand",
        "Demand",
        "retailer product period",
        "orders;forecast;sales",
        "What each retailer sells: wide, with one column per period, or long, with one row per period.",
    ),
    _table(
        "history",
        "Sales history",
        "date retailer product",
        "past sales;till;till lines;pos;epos;sales log",
        "Past sales. Without a demand table, their forecast is the demand.",
        "history",
    ),
    _table(
        "events",
        "Events",
        "date retailer product event",
        "promotions;holidays;closures",
        "Promotions, holidays, closed days and the like, for the forecast.",
        "history",
    ),
    _table(
        "overrides",
        "Own figures",
        "date retailer product",
        "forecast overrides",
        "Figures that overrule the forecast, and outlast the next one.",
        "history",
    ),
    _table("products", "Products", "product", "items;skus;articles", "What is made and sold."),
    _table(
        "production",
        "Production",
        "period product",
        "manufacturing",
        "What the plant can make, and at what cost.",
    ),
    _table(
        "vehicles",
        "Vehicles",
        "vehicle",
        "fleet;trucks;vans;lorries",
        "The vehicle types. Without this table there is any number of one unlimited type, at 1 per km.",
    ),
    _table(
        "distances",
        "Distances",
        "from to",
        "distance matrix;matrix;km",
        "Road distances: a matrix, with one column per site, or long, with one row per leg.",
    ),
    _table(
        "stock",
        "Opening stock",
        "site product age crate",
        "inventory;initial stock;on hand",
        "Goods on hand before period 1.",
    ),
    _table(
        "prices",
        "Prices",
        "retailer product period age crate",
        "price list;pricing",
        "Prices that differ by retailer, period, age or crate.",
    ),
    _table(
        "holding",
        "Holding",
        "site product age above",
        "holding costs;storage",
        "Holding costs and storage limits that differ by product, age or amount.",
        "steps",
    ),
    _table(
        "crates",
        "Crates",
        "crate",
        "crate types;boxes;rti;containers",
        "The crate types. With this table, all goods travel in whole crates.",
        "crates",
    ),
    _table(
        "crate_holding",
        "Crate holding",
        "site crate",
        "empties;crate stock",
        "What crates cost to keep, and the empties on hand.",
        "crates",
    ),
    _table(
        "equipment",
        "Equipment",
        "equipment use",
        "handling",
        "The choices for loading and unloading.",
        "equipment",
    ),
    _table(
        "hours",
        "Hours by day",
        "site period",
        "opening hours;delivery hours",
        "Opening hours that differ from day to day.",
        "windows",
    ),
    _table(
        "lines",
        "Production lines",
        "line period",
        "line time",
        "The time that the products of a line share.",
        "lines",
    ),
)
TABLES = {table.name: table for table in _TABLES}
