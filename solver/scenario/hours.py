"""Each site's hours in each period, on one clock."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, convert
from solver.scenario.by_weekday import by_period
from solver.scenario.resolve import id_axis, resolve

DAY = 1440
_PAUSE = ("pause_from", "pause_to")


def build_hours(tidy: Tidy, ids: tuple[str, ...]) -> tuple[Floats, Floats]:
    """[site, period]: when each opens, and when it closes."""
    opens, closes = _one_clock(slice(len(tidy["plant"])), *_given(tidy, ids, "opens", "closes"))
    shape = (len(ids), len(tidy.calendar.labels))
    return np.broadcast_to(opens, shape), np.broadcast_to(closes, shape)


def build_pauses(tidy: Tidy, ids: tuple[str, ...], opens: Floats, closes: Floats) -> Floats | None:
    """[site, period, 2]: from and to, on the clock of the hours. Both are inf where there is none."""
    tables = [tidy[name] for name in ("plant", "retailers", "hours")]
    if not any((cells[column] != "").any() for cells in tables for column in _PAUSE):
        return None
    for cells in tables[1:]:
        _check_pauses(cells)
    for column in _PAUSE:
        fault = ("Only retailers have a pause, so this is not used.", "Leave it blank.")
        tidy["plant"].report(tidy["plant"][column] != "", column, lambda _, fault=fault: fault, "warning")  # type: ignore[misc]
    begins, ends = _given(tidy, ids, *_PAUSE)
    length = (ends - begins) % DAY
    # Of the days on which it could fall, the first on which it is not over before a vehicle can come.
    plants = slice(len(tidy["plant"]))
    first = np.maximum(opens, opens[plants].min(axis=0))
    ends = ends + DAY * (np.floor((first - ends) / DAY) + 1)
    begins = ends - length
    applies = (length > 0) & (begins < closes)
    applies[plants] = False
    pauses = np.stack([np.where(begins <= opens, opens - 1, begins), ends], axis=2)
    return np.where(applies[..., None], pauses, np.inf) if applies.any() else None


def report_half_pair(cells: Cells, *pair: str) -> None:
    """For two columns that mean something only together."""
    for given, missing in permutations(pair):
        fault = (f"There is a value for {given}, but none for {missing}.", "Give both, or neither.")
        half = (cells[given] != "") & (cells[missing] == "")
        cells.report(half, missing, lambda _, fault=fault: fault)  # type: ignore[misc]


def _check_pauses(cells: Cells) -> None:
    report_half_pair(cells, *_PAUSE)
    begins, ends = (_minutes(cells, column) for column in _PAUSE)
    fault = ("The pause ends before it begins.", "Write times on the 24-hour clock, such as 14:00.")
    cells.flag((ends < begins) & (begins - ends < DAY / 2), "pause_to", *fault)


def _given(tidy: Tidy, ids: tuple[str, ...], *columns: str) -> Sequence[Floats]:
    """Each column's minutes by site, and by period if they differ. They are nan where it is blank."""
    hours = by_period(tidy["hours"], tidy.calendar)
    axes = [id_axis(hours, "site", ids), id_axis(hours, "period", tidy.calendar.labels)]

    def given(column: str) -> Floats:
        usual = np.append(_minutes(tidy["plant"], column), _minutes(tidy["retailers"], column))[:, None]
        by_day = resolve(hours, column, axes, values=_minutes(hours, column))
        return np.where(np.isnan(by_day), usual, by_day)

    return np.broadcast_arrays(*map(given, columns))


def minutes_of(time: str) -> float:
    """A tidy time of day as minutes after midnight, or nan if it is blank."""
    parts = zip(time.split(":"), (60, 1, 1 / 60), strict=False)
    return sum(int(part) * worth for part, worth in parts) if time else np.nan


def _minutes(cells: Cells, column: str) -> Floats:
    return convert(cells.accepted(column), minutes_of, float)


def _one_clock(plants: slice, given_opens: Floats, given_closes: Floats) -> tuple[Floats, Floats]:
    opens = np.nan_to_num(given_opens)
    closes = np.where(np.isnan(given_closes), np.inf, given_closes)
    closes[closes < opens] += DAY
    closes[(closes == 0) & np.isnan(given_opens)] = DAY  # "closes at midnight"
    closes[plants] += DAY * (closes[plants] == opens[plants])
    next_day = (closes < opens[plants].min(axis=0)) & (opens + DAY < closes[plants].max(axis=0))
    return opens + DAY * (next_day & ~np.isnan(given_opens)), closes + DAY * next_day
