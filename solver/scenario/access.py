"""On which days, and in which vehicles, each site can be reached."""

import re

import numpy as np

from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import Cells, distinct, listed, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.values import read_id
from solver.inputs.tables.weekdays import ASK_WEEKDAYS, listed_periods, names_weekdays


def listed_days(cells: Cells, column: str, calendar: Calendar) -> Bools:
    """[row, period]"""
    codes, texts = distinct(cells.accepted(column))
    if calendar.weekdays is None:
        fault = ("This names weekdays, but the periods have none.", ASK_WEEKDAYS)
        by_weekday = np.array([names_weekdays(text) for text in texts], bool)
        cells.flag(by_weekday[codes], column, *fault)
    days = [listed_periods(text, len(calendar.labels), calendar.weekdays) for text in texts]
    return np.array(days, bool).reshape(len(texts), len(calendar.labels))[codes]


def allowed_vehicles(retailers: Cells, vehicles: tuple[str, ...]) -> Bools:
    """[retailer, vehicle]"""
    index = {name.casefold(): i for i, name in enumerate(vehicles)}
    index |= {name: i for i, name in enumerate(vehicles)}

    def position(name: str) -> int:
        return index.get(name, index.get(name.casefold(), -1))

    def names(text: str) -> list[str]:
        parts = [read_id(part.strip()) for part in text.split(";")] if position(text) < 0 else [text]
        split = ([part] if position(part) >= 0 else re.split(r"\s*,\s*", part) for part in parts)
        return [name for part in split for name in part if name]

    codes, texts = distinct(retailers["vehicles"])
    allowed, unknown = np.ones((len(texts), len(vehicles)), bool), [""] * len(texts)
    for code, text in enumerate(texts):
        if named := names(text) if text.casefold() != "all" or position(text) >= 0 else []:
            allowed[code] = np.isin(np.arange(len(vehicles)), [position(name) for name in named])
            unknown[code] = next((name for name in named if position(name) < 0), "")

    def describe(row: int) -> tuple[str, str]:
        name, known = unknown[codes[row]], f"The types are {listed(vehicles)}. Separate them with “;”."
        return f"There is no vehicle type {quoted(name)}.", did_you_mean(name, vehicles, known)

    retailers.report(np.array([bool(name) for name in unknown], bool)[codes], "vehicles", describe)
    return allowed[codes]
