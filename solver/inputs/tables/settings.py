"""Read the settings table."""

from collections.abc import Mapping
from typing import Any
from zoneinfo import available_timezones

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.columns import SETTINGS, TABLES
from solver.inputs.schema.extras import READABLE
from solver.inputs.tables.cells import Cells, as_text, convert, matching, quoted
from solver.inputs.tables.names import did_you_mean, match_names, squash
from solver.inputs.tables.numerals import DecimalClues, Unreadable, marks_shown, readings
from solver.inputs.tables.values import read_choice, read_value
from solver.inputs.units.parsing import meanings, singular, terms_named

READING = tuple(name for name, setting in SETTINGS.items() if setting.feature == "reading")


UNUSED, AS_WRITTEN, NO_HEADER = "unused", "as_written", "none"
_PREFIXES = ("column.", "header.", "unit.", "size.", "decimal_mark.")  # for one column, pack or table


def column_setting(table: str, header: str) -> str:
    return f"column.{table}.{header}"


def header_setting(table: str, column: str) -> str:
    return f"header.{table}.{column}"


def mark_setting(table: str) -> str:
    return f"decimal_mark.{table}"


def unit_setting(table: str, column: str) -> str:
    return f"unit.{table}.{column}"


def size_setting(pack: str) -> str:
    known = next((term.name for term in terms_named(pack)), pack)
    return f"size.{singular(known.casefold())}"


def is_for_reading(name: str) -> bool:
    """Whether a setting only says how to read untidy tables."""
    return name in READING or name.startswith(_PREFIXES)


def _read_prefixed(name: str, text: str) -> str:
    prefix, _, rest = name.partition(".")
    table, _, column = rest.partition(".")
    if prefix == "size":
        sizes = set(readings(text).values())
        if len(sizes) != 1 or min(sizes) <= 0:
            raise Unreadable(
                f"{quoted(text)} is not a plain number above 0.", "Enter the units that one holds."
            )
        return as_text(min(sizes))
    if table not in TABLES:
        raise Unreadable(f"There is no table {quoted(table)}.", did_you_mean(table, TABLES, "Correct it."))
    if prefix == "decimal_mark":
        return read_choice(text, SETTINGS[prefix])
    numeric = [name for name, known in READABLE[table].items() if known.numeric]
    wanted, known = (text, [*READABLE[table], UNUSED]) if prefix == "column" else (column, numeric)
    known = list(READABLE[table]) if prefix == "header" else known
    if wanted not in known:
        remedy = did_you_mean(wanted, known, f"Choose from: {', '.join(known)}.")
        raise Unreadable(f"The {table} table has no such column as {quoted(wanted)}.", remedy)
    if prefix == "unit" and text != AS_WRITTEN and not meanings(text):
        raise Unreadable(
            f"{quoted(text)} is not a unit that is known.", f"Try one such as miles, or {AS_WRITTEN}."
        )
    return text


def _read_zone(text: str) -> str:
    """A city will do, as in "new york"."""
    zones = sorted(available_timezones()) if text else []
    names = {squash(zone.rpartition("/")[2]): zone for zone in zones if not zone.startswith("Etc/")}
    names |= {squash(zone): zone for zone in zones if not zone.startswith("Etc/")} | {"": ""}
    if squash(text) not in names:
        remedy = did_you_mean(text, zones, "Name a zone such as Europe/Paris.")
        raise Unreadable(f"{quoted(text)} is not a time zone.", remedy)
    return names[squash(text)]


def _setting_name(text: str) -> str:
    if text.startswith(_PREFIXES):
        return size_setting(text.removeprefix("size.")) if text.startswith("size.") else text
    return match_names([text], SETTINGS).get(text, text)


def override_settings(cells: Cells, values: Mapping[str, Any]) -> None:
    for name, value in values.items():
        cells.keep(convert(cells["setting"], _setting_name) != _setting_name(name))
        row = {"setting": name, "value": as_text(value)}
        cells.text = {header: np.append(cells[header], [row.get(header, "")]) for header in row | cells.text}
        cells.rows = np.append(cells.rows, 0)  # it is in no file, so it has no row


def tidy_settings(cells: Cells) -> dict[str, str]:
    """Tidy the table, and return the values that are given and valid."""
    if not len(cells):
        return {}
    limits.refuse_over(len(cells), 1000, "settings", "Check that this is the settings table.", "settings")
    names = convert(cells["setting"], _setting_name)
    values = cells["value"].copy()
    cells.text |= {"setting": names, "value": values}
    numeric = [
        v for name, v in zip(names, values, strict=True) if name in SETTINGS and SETTINGS[name].numeric
    ]
    given: dict[str, str] = {}
    faults: dict[int, tuple[Any, ...]] = {}
    for i in sorted(range(len(cells)), key=lambda i: names[i] != "decimal_mark"):
        setting = SETTINGS.get(names[i])
        spelling = DecimalClues(given.get("decimal_mark", ""), cells.separator)
        try:
            if setting:
                values[i] = read_value(values[i], setting, spelling, marks_shown(numeric))
                values[i] = _read_zone(values[i]) if names[i] == "time_zone" else values[i]
            elif is_for_reading(names[i]):
                values[i] = values[i] and _read_prefixed(names[i], values[i])
            else:
                continue
        except Unreadable as fault:
            faults[i] = (f"{names[i]}: {fault.args[0]}", fault.args[1], fault.choice)
            continue
        if setting and setting.numeric and values[i] == "inf":
            values[i] = ""
        if values[i] and given.setdefault(names[i], values[i]) != values[i]:
            faults[i] = (f"{names[i]} is already set to {quoted(given[names[i]])}.", "Keep one of the rows.")
    cells.report(np.isin(np.arange(len(cells)), list(faults)), "value", faults.__getitem__)

    def unknown(i: int) -> tuple[str, str]:
        message = f"There is no setting {quoted(names[i])}, so it is ignored."
        return message, did_you_mean(names[i], SETTINGS, "Correct or delete it.")

    strange = matching(names, lambda name: name and name not in SETTINGS and not is_for_reading(name))
    cells.report(strange, "setting", unknown, "warning")
    return given
