"""Each site's hours in each period, on one clock."""

import numpy as np

from solver.inputs.reading.tidy import Tidy
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, convert
from solver.scenario.by_weekday import by_period
from solver.scenario.resolve import id_axis, resolve
from solver.scenario.scenario import PLANT

DAY = 1440


def build_hours(tidy: Tidy, ids: tuple[str, ...]) -> tuple[Floats, Floats]:
    """[site, period]: when each opens, and when it closes."""
    hours, periods = by_period(tidy["hours"], tidy.calendar), tidy.calendar.labels
    axes = [id_axis(hours, "site", ids), id_axis(hours, "period", periods)]

    def given(column: str) -> Floats:
        usual = np.append(_minutes(tidy["plant"], column)[0], _minutes(tidy["retailers"], column))[:, None]
        by_day = resolve(hours, column, axes, values=_minutes(hours, column))
        return np.where(np.isnan(by_day), usual, by_day)

    opens, closes = _one_clock(*np.broadcast_arrays(given("opens"), given("closes")))
    shape = (len(ids), len(periods))
    return np.broadcast_to(opens, shape), np.broadcast_to(closes, shape)


def minutes_of(time: str) -> float:
    """A tidy time of day as minutes after midnight, or nan if it is blank."""
    parts = zip(time.split(":"), (60, 1, 1 / 60), strict=False)
    return sum(int(part) * worth for part, worth in parts) if time else np.nan


def _minutes(cells: Cells, column: str) -> Floats:
    return convert(cells.accepted(column), minutes_of, float)


def _one_clock(given_opens: Floats, given_closes: Floats) -> tuple[Floats, Floats]:
    opens = np.nan_to_num(given_opens)
    closes = np.where(np.isnan(given_closes), np.inf, given_closes)
    closes[closes < opens] += DAY
    closes[(closes == 0) & np.isnan(given_opens)] = DAY  # "closes at midnight"
    closes[PLANT] += DAY * (closes[PLANT] == opens[PLANT])
    next_day = (closes < opens[PLANT]) & (opens + DAY < closes[PLANT])
    return opens + DAY * (next_day & ~np.isnan(given_opens)), closes + DAY * next_day
