"""Read the settings table."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.schema import limits
from solver.schema.columns import SETTINGS
from solver.tables.cells import Cells, as_text, convert, quoted
from solver.tables.names import did_you_mean, match_names
from solver.tables.numerals import Spelling, Unreadable, marks_shown
from solver.tables.values import read_value

READING = tuple(name for name, setting in SETTINGS.items() if setting.feature == "reading")


def _setting_name(text: str) -> str:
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
    faults: dict[int, tuple[str, str]] = {}
    for i in sorted(range(len(cells)), key=lambda i: names[i] != "decimal_mark"):
        if names[i] not in SETTINGS:
            continue
        setting, spelling = SETTINGS[names[i]], Spelling(given.get("decimal_mark", ""), cells.separator)
        try:
            values[i] = read_value(values[i], setting, spelling, marks_shown(numeric))
        except Unreadable as fault:
            faults[i] = (f"{names[i]}: {fault.args[0]}", fault.args[1])
            continue
        if setting.numeric and values[i] == "inf":
            values[i] = ""
        if values[i] and given.setdefault(names[i], values[i]) != values[i]:
            faults[i] = (f"{names[i]} is already set to {quoted(given[names[i]])}.", "Keep one of the rows.")
    cells.report(np.isin(np.arange(len(cells)), list(faults)), "value", faults.__getitem__)

    def unknown(i: int) -> tuple[str, str]:
        message = f"There is no setting {quoted(names[i])}, so it is ignored."
        return message, did_you_mean(names[i], SETTINGS, "Correct or delete it.")

    cells.report(
        np.array([bool(name) and name not in SETTINGS for name in names]), "setting", unknown, "warning"
    )
    return given
