"""Dates that an export does not write as dates."""

import re

import numpy as np

from solver.inputs.reading.columns.header_words import day_column, names_a_date
from solver.inputs.reading.columns.profiles import profiles
from solver.inputs.tables.cells import Cells, convert, evenly_spaced, quoted_list
from solver.inputs.tables.names import squash
from solver.inputs.tables.values import read_id

_UNIX_TIME = re.compile(r"1[2-9]\d{8}(\d{3}|\.\d+)?")
_DATE_PARTS = (("year", "month", "day"), ("jahr", "monat", "tag"), ("année", "mois", "jour"))
_SAMPLE = 200


def join_dates(cells: Cells) -> None:
    """Gives a column of dates to lines that have the year, month and day apart, or seconds since 1970."""
    headers = {squash(header): header for header in list(cells.text)[:60]}
    for names in _DATE_PARTS:
        if set(names) <= headers.keys() and not any("dat" in name for name in headers):
            parts = [headers[name] for name in names]
            if all(column.is_whole for column in profiles(cells, parts).values()):
                year, month, day = (
                    convert(cells.text.pop(part), lambda text: read_id(text).zfill(2)) for part in parts
                )
                cells.text[day_column(cells)] = year + "-" + month + "-" + day
                cells.note(f"The day is taken from {quoted_list(parts)} together.")
    for header in [header for header in headers.values() if header in cells.text and names_a_date(header)]:
        if len(cells) and all(map(_UNIX_TIME.fullmatch, evenly_spaced(cells[header], _SAMPLE))):
            seconds = convert(
                cells[header], lambda text: int(text[:10]) if _UNIX_TIME.fullmatch(text) else 0, np.int64
            )
            stamps = np.datetime_as_string(seconds.astype("datetime64[s]"), timezone="UTC").astype(object)
            cells.text[header] = np.where(seconds > 0, stamps, cells[header])
