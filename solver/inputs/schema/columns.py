"""Every table, column and setting, as data. Each subject's folder lists its own."""

import csv
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

SUBJECTS = ("supply", "forecast", "week", "mornings", "pins", "sites")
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
        """For an id defined in another table: site, plant, retailer, product or crate."""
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


def _rows(file_names: Iterable[str]) -> Iterator[list[str]]:
    for name in file_names:
        with (Path(__file__).parent / name).open(encoding="utf-8", newline="") as file:
            yield from list(csv.reader(file))[1:]


def _names(cell: str) -> tuple[str, ...]:
    return tuple(filter(None, cell.split(";")))


def read_columns(*file_names: str) -> dict[str, dict[str, Column]]:
    groups: dict[str, dict[str, Column]] = {}
    for table, name, label, kind, allowed, blank, unit, feature, others, text in _rows(file_names):
        column = Column(name, label, kind, allowed, blank, unit, feature, _names(others), text)
        groups.setdefault(table, {})[name] = column
    return groups


_COLUMNS = read_columns(*(f"{subject}/columns.csv" for subject in SUBJECTS))
_COLUMNS |= {name: _COLUMNS["sites"] | _COLUMNS.get(name, {}) for name in ("plant", "retailers")}
SETTINGS = _COLUMNS["setting"]
TABLES = {
    name: Table(name, label, text, _COLUMNS[name], tuple(keys.split()), _names(others), feature)
    for name, label, keys, feature, others, text in _rows(f"{subject}/tables.csv" for subject in SUBJECTS)
}
