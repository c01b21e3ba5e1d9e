"""The choices that were made for an export, to be made again for the next one of its kind."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from solver.inputs.tables.cells import LEVELS, REPEAT
from solver.inputs.tables.dates import date_readings
from solver.inputs.tables.periods import period_in

TABLE = "table"  # stands among the settings for the table that a sheet was said to hold
DOUBTFUL_SIGN = "doubtful_sign"  # and for the comma or point that a decimal mark was chosen for

ONLY_WHEN_ASKED = ("decimal_mark", "date_order")  # what a file shows for itself is never overruled
_COLUMNS = ["name", "headers", "table", "setting", "answer"]
_LEAST_OVERLAP = 0.7  # of the headers, so that one more column makes no new kind of export
_MOST_KEPT = 2000
_NEVER = ("year",)


@dataclass(frozen=True)
class FileKind:
    """What stays the same from week to week: a sheet's name and headers, without their dates."""

    name: str
    headers: frozenset[str]

    @classmethod
    def of(cls, name: str, headers: Iterable[str]) -> "FileKind":
        parts = (part for header in list(headers)[:200] for part in header.split(REPEAT)[0].split(LEVELS))
        # Only ASCII counts, as the rest depends on the encoding, which may be one of the choices.
        plain = (re.sub(r"[^a-z0-9]", "", part.casefold()) for part in parts if not period_in(part))
        return cls(
            re.sub(r"[^a-z]", "", name.replace(period_in(name), "").casefold()), frozenset(plain) - {""}
        )

    def overlap(self, headers: str) -> float:
        other = set(headers.split())
        return len(self.headers & other) / len(self.headers | other) if self.headers or other else 1


def nothing_remembered() -> pd.DataFrame:
    return pd.DataFrame(columns=_COLUMNS, dtype=str)


def recalled_table(remembered: pd.DataFrame, kind: FileKind) -> str | None:
    """Many tables are shops and quantities, so the name has to be the same too."""
    rows = remembered[(remembered["setting"] == TABLE) & (remembered["name"] == kind.name)]
    fitting = [row.answer for row in rows.itertuples() if kind.overlap(str(row.headers)) >= _LEAST_OVERLAP]
    return str(fitting[-1]) if fitting else None


def recalled_settings(remembered: pd.DataFrame, kind: FileKind, table: str) -> dict[str, str]:
    """A header can state a unit, so a unit is recalled only for the very same headers."""
    rows = remembered[(remembered["setting"] != TABLE) & (remembered["table"] == table)]
    return {
        setting: answer
        for headers, setting, answer in rows[["headers", "setting", "answer"]].to_numpy().tolist()
        if kind.overlap(headers) >= (1 if setting.startswith("unit.") else _LEAST_OVERLAP)
    }


def with_choices(
    remembered: pd.DataFrame, kind: FileKind, table: str, settings: Mapping[str, str]
) -> pd.DataFrame:
    """What was chosen now takes the place of what was chosen for such an export before."""
    kept = [
        row
        for row in remembered[_COLUMNS].to_numpy().tolist()
        if kind.overlap(row[1]) < _LEAST_OVERLAP
        or (row[0] != kind.name if row[3] == TABLE else row[2] != table)
    ]
    headers = " ".join(sorted(kind.headers))
    new = [
        [kind.name, headers, table, name, answer] for name, answer in settings.items() if name not in _NEVER
    ]
    return pd.DataFrame((kept + new)[-_MOST_KEPT:], columns=_COLUMNS, dtype=str)


def still_fits(setting: str, answer: str, sign_then: str, sign_now: str, texts: Sequence[str]) -> bool:
    """Whether last time's answer may settle the same question, about a column with these texts.

    That 15,400 had a decimal comma says nothing of 15.400. Nor do a week's orders spread over months.
    """
    if setting != "date_order":
        return sign_now == (sign_then or {"comma": ",", "point": "."}[answer])
    options = [found for found in map(date_readings, texts) if len(found) == 2]
    spans = {
        order: (max(days) - min(days)).days
        for order in ("day_first", "month_first")
        if (days := [found[order] for found in options])
    }
    return len(options) < 3 or spans[answer] <= max(3 * min(spans.values()), 31)
