"""Find the few lines whose dates lie far from all the others, as a mistyped year does."""

from collections.abc import Mapping
from datetime import date

import numpy as np

from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import Cells, distinct, listed, matching, so_many_are
from solver.inputs.tables.dates import far_from_the_rest


def stray_days(lines: Mapping[str, int]) -> list[str]:
    """Of a history's ISO dates, with the number of lines on each."""
    dated = {date.fromisoformat(day): count for day, count in lines.items() if day and count}
    return [day.isoformat() for day in far_from_the_rest(dated, before=180, after=7)]


def drop_stray_sales(cells: Cells, settings: Mapping[str, str]) -> None:
    """The plan starts after the last sale, so one line from next year would move all of it."""
    positions, days = distinct(cells.accepted("date"))
    far = stray_days(dict(zip(days, np.bincount(positions).tolist(), strict=True)))
    if not far:
        return
    rows = matching(cells["date"], set(far).__contains__)
    answer = settings.get("stray_dates", "leave_out")
    choice = Choice.of("stray_dates", answer, leave_out="Leave them out", keep="Count them")
    fate = "left out" if answer == "leave_out" else "counted"
    message = (
        f"{so_many_are(int(rows.sum()), 'stray line')} {fate}, dated {listed(far)}, far from all others: "
        f"row {listed(cells.rows[rows].tolist())}."
    )
    cells.offer(message, choice, "date", "warning")
    if answer == "leave_out":
        cells.keep(~rows)
