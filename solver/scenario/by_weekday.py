"""Spell out the rows whose period is a weekday."""

from dataclasses import replace

import numpy as np
import pandas as pd

from solver.inputs.tables.cells import Cells
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.weekdays import SHORT


def by_period(cells: Cells, calendar: Calendar) -> Cells:
    """The table with a row for each period that a weekday stands for. Problems go to the given table.

    A row that names the period itself, and has the same other keys, keeps its values.
    """
    day = cells.positions("period", SHORT)
    if calendar.weekdays is None or not (day >= 0).any():
        return cells
    repeated, period = np.nonzero(day[:, None] == np.array(calendar.weekdays))
    plain = np.flatnonzero(day < 0)
    rows = np.append(plain, repeated)
    text = {header: column[rows] for header, column in cells.text.items()}
    text["period"][len(plain) :] = np.array(calendar.labels, object)[period]
    keys = [key for key in cells.schema.keys if key in text]
    group = pd.DataFrame({key: text[key] for key in keys}).groupby(keys).ngroup().to_numpy()
    for header in text.keys() - keys:
        settled = group[: len(plain)][text[header][: len(plain)] != ""]
        text[header][len(plain) :][np.isin(group[len(plain) :], settled)] = ""
    refused = {header: where[rows] for header, where in cells.refused.items()}
    return replace(cells, text=text, rows=cells.rows[rows], refused=refused)
