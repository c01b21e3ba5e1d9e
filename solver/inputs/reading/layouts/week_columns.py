"""Turn what a list of sites says of each weekday into hours by day, or into delivery days."""

import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.spellings.hours import CLOSED
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.weekdays import SHORT, days_text, listed_periods, read_days, weekday_of

_TICKS = ("x", "yes", "y", "1", "true", "ja", "✓", "✔")
_CROSSES = ("", "-", "no", "n", "0", "false", "nein")
_WINDOW = re.compile(r"\d.*(-|–|to|bis).*\d")
_NEXT_DAYS = re.compile(r"(?:;|(?<=\d),|(?<=[ap]m),)\s*(?=[^\W\d])", re.IGNORECASE)
_DAYS_AND_HOURS = re.compile(r"(\D+?)[\s:]+(\d.*|off|closed|geschlossen)", re.IGNORECASE)


def lift_hours(tables: Mapping[str, Cells]) -> None:
    hours = tables["hours"]
    listed = len(hours) > 0 and "period" in hours.text
    found = []
    for cells in (tables["plant"], tables["retailers"], hours):
        if cells.title is not None and not listed:
            _spread_over_days(cells)
        days = {header: day for header in cells.text if (day := weekday_of(header)) is not None}
        if len(days) < 3 or cells.title is None:
            continue
        block = np.stack([cells[header] for header in days], axis=1)
        texts = {text.casefold() for text in block.ravel()}
        if cells is not hours and "delivery_days" not in cells.text and texts <= {*_TICKS, *_CROSSES}:
            ticked = np.isin(np.char.lower(block.astype(str)), _TICKS)
            lists = [
                days_text(np.array(list(days.values()))[row].tolist(), by_weekday=True) for row in ticked
            ]
            cells.text["delivery_days"] = np.array(lists, object)
            cells.note("The ticks under the weekdays are read as delivery days.")
        elif not listed and any(_WINDOW.search(text) or CLOSED.fullmatch(text) for text in texts):
            ids = cells["site"] if cells is hours else np.where(cells["id"] == "", cells["name"], cells["id"])
            names = np.array([SHORT[day] for day in days.values()], object)
            found.append((np.repeat(ids, len(days)), np.tile(names, len(ids)), block.ravel()))
            cells.note("The hours of each weekday are read into the table of hours by day.")
        else:
            continue
        for header in days:
            cells.take(header)
    if found:
        columns = map(np.concatenate, zip(*found, strict=True))
        hours.text = dict(zip(("site", "period", "window"), columns, strict=True))
        hours.rows, hours.title = np.arange(len(hours["site"])) + 2, ""
        hours.keep(hours["window"] != "")


def _spread_over_days(cells: Cells) -> None:
    """Hours such as "Mo-Fr 8-18; Sa 8-13" become a column for each weekday."""
    texts = cells.text["window"].tolist() if "window" in cells.text else []
    if any(_NEXT_DAYS.search(text) and _week(text) for text in texts):
        weeks = np.array([_week(text) or [text] * len(SHORT) for text in texts], object)
        del cells.text["window"]
        cells.text |= dict(zip(SHORT, weeks.T, strict=True))


def _week(text: str) -> list[str] | None:
    week = np.full(len(SHORT), "closed", object)
    for part in _NEXT_DAYS.split(text):
        if not (parts := _DAYS_AND_HOURS.fullmatch(part.strip())):
            return None
        try:
            days = listed_periods(read_days(parts[1]), len(SHORT), range(len(SHORT)))
        except Unreadable:
            return None
        week[days] = parts[2] if parts[2][0].isdigit() else "closed"
    return week.tolist()
