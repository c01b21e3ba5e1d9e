"""The rounds that a supplier drives today, from their table."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Bools, Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, listed, quoted
from solver.inputs.tables.names import did_you_mean
from solver.inputs.tables.periods import Calendar
from solver.inputs.tables.references import Ids, exact_ids
from solver.inputs.tables.weekdays import SHORT, WEEKDAYS, listed_periods
from solver.scenario.scenario import Round


def build_rounds(cells: Cells, ids: Ids, vehicles: Sequence[str], calendar: Calendar) -> tuple[Round, ...]:
    if len(cells) and calendar.weekdays is None:
        remedy = "Give the demand daily dates, or set first_weekday."
        cells.remark("Rounds go by weekday, but the periods have none.", remedy)
    return read_rounds(cells, ids.site, vehicles)


def read_rounds(cells: Cells, sites: Sequence[str], vehicles: Sequence[str]) -> tuple[Round, ...]:
    """By weekday, and then in the order of their first rows. Problems go to the table."""
    if not len(cells):
        return ()
    site = cells.positions("retailer", sites)
    vehicle = vehicle_positions(cells, vehicles)
    days = weekdays_in(cells)
    stop, number = cells.given("stop"), cells.given("number")
    members: dict[tuple[int, str], list[int]] = {}
    visits: dict[tuple[int, int], int] = {}
    for day, row in np.argwhere(days.T & (site > 0) & (cells["round"] != "")).tolist():
        if (first := visits.setdefault((day, site[row]), row)) == row:
            members.setdefault((day, cells["round"][row]), []).append(row)
        elif cells["weekday"][row] != cells["weekday"][first]:  # the same text is reported as a repeat
            message = f"Row {cells.rows[first]} already visits this retailer on {WEEKDAYS[day]}."
            _refuse(cells, row, "weekday", message, "Give it one visit a day.")
    rounds = []
    for (day, name), rows in members.items():
        where = f"On {WEEKDAYS[day]}, the round {quoted(name)}"
        agreed = {}
        for column, values in (("vehicle", vehicle), ("number", np.nan_to_num(number) - 1)):
            given = [row for row in rows if values[row] >= 0]
            agreed[column] = int(values[given[0]]) if given else -1
            if others := [row for row in given if values[row] != agreed[column]]:
                message = f"{where} has another {column} in row {cells.rows[given[0]]}."
                _refuse(cells, others[0], column, message, "Give it one, or name two rounds.")
        blank = [row for row in rows if np.isnan(stop[row])]
        if 0 < len(blank) < len(rows):
            _refuse(cells, blank[0], "stop", f"{where} numbers only some stops.", "Number all, or none.")
        rows = rows if blank else sorted(rows, key=lambda row: stop[row])
        for before, row in zip(rows, rows[1:], strict=False):
            if stop[row] == stop[before]:
                message = f"{where} has this stop number in row {cells.rows[before]} too."
                _refuse(cells, row, "stop", message, "Give each stop a number of its own.")
        own = agreed["number"] if agreed["number"] >= 0 else None
        kind = agreed["vehicle"] if len(vehicles) > 1 else 0
        rounds.append(Round(day, name, kind, tuple(site[rows].tolist()), own, in_order=not blank))
    return tuple(rounds)


def weekdays_in(cells: Cells) -> Bools:
    """[row, weekday], from a column `weekday` of tidy lists of days."""
    texts = cells["weekday"]
    numbered = np.array(
        [text[:1].isdigit() or " " in text and any(map(str.isdigit, text)) for text in texts], bool
    )
    fault = ("A number could be any weekday.", f"Write days as {SHORT[0]}, Mon Wed Fri or Mon-Sat.")
    refused = cells.refused.get("weekday", np.zeros(len(cells), bool))
    cells.flag(numbered & ~refused, "weekday", *fault)
    named = {text: listed_periods(text, 7, range(7)) for text in set(texts[~(numbered | refused)])}
    return np.array([named.get(text, np.zeros(7, bool)) for text in texts], bool).reshape(len(texts), 7)


def vehicle_positions(cells: Cells, vehicles: Sequence[str]) -> Ints:
    exact = exact_ids(list(set(cells["vehicle"])), vehicles)
    found = np.array(
        [
            vehicles.index(exact[text]) if text in exact else UNKNOWN if text else EACH
            for text in cells["vehicle"]
        ]
    )

    def describe(row: int) -> tuple[str, str]:
        name = cells["vehicle"][row]
        remedy = did_you_mean(name, vehicles, f"The types are {listed(vehicles)}.")
        return f"There is no vehicle type {quoted(name)}.", remedy

    cells.report(found == UNKNOWN, "vehicle", describe)
    return found.astype(np.int64)


def _refuse(cells: Cells, row: int, column: str, message: str, remedy: str) -> None:
    cells.flag(np.arange(len(cells)) == row, column, message, remedy)
