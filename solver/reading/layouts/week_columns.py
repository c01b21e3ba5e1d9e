"""Turn a column for each weekday in a list of sites into hours by day, or into delivery days."""

import re
from collections.abc import Mapping

import numpy as np

from solver.reading.spellings.hours import CLOSED
from solver.tables.cells import Cells
from solver.tables.weekdays import SHORT, days_text, weekday_of

_TICKS = ("x", "yes", "y", "1", "true", "ja", "✓", "✔")
_CROSSES = ("", "-", "no", "n", "0", "false", "nein")


def lift_hours(tables: Mapping[str, Cells]) -> None:
    hours = tables["hours"]
    listed = len(hours) > 0 and "period" in hours.text
    found = []
    for cells in (tables["plant"], tables["retailers"], hours):
        days = {header: day for header in cells.text if (day := weekday_of(header)) is not None}
        if len(days) < 3 or cells.title is None:
            continue
        block = np.stack([cells[header] for header in days], axis=1)
        texts = {text.casefold() for text in block.ravel()}
        if cells is not hours and "delivery_days" not in cells.text and texts <= {*_TICKS, *_CROSSES}:
            ticked = (
                [day for day, text in zip(days.values(), row, strict=True) if text.casefold() in _TICKS]
                for row in block
            )
            cells.text["delivery_days"] = np.array(
                [days_text(row, by_weekday=True) for row in ticked], object
            )
            cells.note("The ticks under the weekdays are read as delivery days.")
        elif not listed and any(
            re.search(r"\d.*(-|–|to|bis).*\d", text) or CLOSED.fullmatch(text) for text in texts
        ):
            ids = cells["site"] if cells is hours else np.where(cells["id"] == "", cells["name"], cells["id"])
            names = np.array([SHORT[day] for day in days.values()], object)
            found.append((np.repeat(ids, len(days)), np.tile(names, len(ids)), block.ravel()))
            cells.note("The columns of weekdays are read as hours by day.")
        else:
            continue
        for header in days:
            del cells.text[header]
            cells.uses.pop(header, None)
    if found:
        columns = map(np.concatenate, zip(*found, strict=True))
        hours.text = dict(zip(("site", "period", "window"), columns, strict=True))
        hours.rows, hours.title = np.arange(len(hours["site"])) + 2, ""
        hours.keep(hours["window"] != "")
