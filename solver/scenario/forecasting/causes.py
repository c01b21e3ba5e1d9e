"""The events table and the public holidays as arrays over a calendar."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.forecast.causes import HOLIDAY, Causes, Event
from solver.forecast.sales import CLOSED
from solver.inputs.schema import limits
from solver.inputs.schema.types import Floats, Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, convert, distinct
from solver.inputs.tables.own_figures import uplifts
from solver.inputs.tables.references import Ids
from solver.inputs.tables.weekdays import SHORT
from solver.scenario.forecasting.past import positions

OPEN = "open"
_CLOSED = ("closed", "close", "closure", "shut", "geschlossen", "fermé", "cerrado", "gesloten")
_HOLIDAYS = (HOLIDAY, "bank holiday", "feiertag", "jour férié", "férié", "feestdag", "festivo", "holiday")


def check_events(cells: Cells) -> Floats:
    """Returns each row's uplift as a factor."""
    dated = [convert(cells.accepted(column), _is_date, bool) for column in ("date", "until")]
    starts, ends = cells["date"], cells["until"]
    cells.report(
        dated[0] & dated[1] & (ends < starts),
        "until",
        lambda i: (f"It ends on {ends[i]}, before it starts on {starts[i]}.", "Correct one of them."),
    )
    fault = ("The last day is not a date.", "Write it like 2027-01-04.")
    cells.flag((cells.accepted("until") != "") & ~dated[1], "until", *fault)
    return uplifts(cells)


def _is_date(text: str) -> bool:
    return text[:1].isdigit()


def kind_of(text: str) -> str:
    return CLOSED if text.casefold() in _CLOSED else " ".join(text.casefold().split())


def build_causes(
    cells: Cells,
    ids: Ids,
    earlier: Mapping[str, str],
    calendar: Sequence[date],
    holidays: Mapping[date, str] | None = None,
    lifts: Floats | None = None,
) -> Causes:
    """`holidays` are the country's, by name. `lifts` are the rows' uplifts."""
    kinds = convert(cells["event"], kind_of)
    shop = cells.positions("retailer", ids.retailer)
    # That the old name is no longer sold says nothing of the new one.
    product = np.where(
        kinds == CLOSED, cells.positions("product", ids.product), _positions(cells["product"], ids, earlier)
    )
    usable = (shop != UNKNOWN) & (product != UNKNOWN) & (kinds != "")
    names = sorted(distinct(kinds[usable])[1])
    limits.refuse_over(
        len(names), limits.EVENT_KINDS, "kinds of event", "Give like events one name.", "events"
    )
    row, day = _days(cells, calendar)
    code, written = distinct(kinds)
    nothing = Event(np.zeros((len(calendar), len(ids.retailer), 1), bool))
    events = {CLOSED: nothing, OPEN: nothing}
    for name in names:
        chosen = (usable & (code == written.index(name)))[row]
        rows = row[chosen]
        keys = (day[chosen], shop[rows], product[rows])
        shape = (len(calendar), len(ids.retailer), len(ids.product) if (keys[2] != EACH).any() else 1)
        stated = np.full(len(rows), np.nan) if lifts is None else lifts[rows]
        given = ~np.isnan(stated)
        uplift = laid_out(shape, [key[given] for key in keys], stated[given]) if given.any() else None
        events[name] = Event(laid_out(shape, keys, np.ones(len(rows))) > 0, uplift)

    holiday = HOLIDAY if holidays else next((name for name in _HOLIDAYS if name in events), HOLIDAY)
    if holidays or holiday in events:
        events[holiday] = _with_holidays(events.get(holiday, nothing), holidays or {}, calendar)
    closed, opened = events.pop(CLOSED).where, np.asarray(events.pop(OPEN).where.all(2))
    listed = usable & (kinds == CLOSED) & convert(cells["date"], _is_date, bool)
    last = max([*cells["date"][listed], *cells["until"][listed]], default="")
    last_closure = sum(str(day) <= last for day in calendar) - 1
    return Causes(closed, opened, events, holiday=holiday, last_closure=last_closure)


def _positions(texts: NDArray[Any], ids: Ids, earlier: Mapping[str, str]) -> Ints:
    codes, written = distinct(texts)
    return positions(written, ids.product, earlier)[codes].astype(np.int64)


def _days(cells: Cells, calendar: Sequence[date]) -> tuple[Ints, Ints]:
    """Each row and day of the calendar that go together, with EACH for a row that has no dates at all."""
    labels = np.array([str(day) for day in calendar])
    weekdays = np.array([SHORT[day.weekday()] for day in calendar])
    day = cells.positions("date", labels.tolist())
    spans = (cells["until"] != "") | convert(cells["date"], SHORT.__contains__, bool)
    rows, days = [np.flatnonzero(~spans & (day != UNKNOWN))], [day[~spans & (day != UNKNOWN)]]
    starts, ends = cells["date"], cells["until"]
    for row in np.flatnonzero(spans).tolist():
        begun = weekdays == starts[row] if starts[row] in SHORT else labels >= starts[row]
        days.append(np.flatnonzero(begun & (labels <= (ends[row] or "9"))))
        rows.append(np.full(len(days[-1]), row))
    return np.concatenate(rows), np.concatenate(days)


def laid_out(shape: tuple[int, ...], keys: Sequence[NDArray[Any]], values: Floats) -> NDArray[np.float32]:
    """The rows' values in an array, and nan elsewhere. Where keys are EACH, the most specific row wins."""
    found = np.full(shape, np.nan, np.float32)
    patterns = sum((key != EACH).astype(np.int8) << axis for axis, key in enumerate(keys))
    for pattern in sorted(np.flatnonzero(np.bincount(patterns)).tolist(), key=int.bit_count):
        rows, named = patterns == pattern, [axis for axis in range(len(keys)) if pattern >> axis & 1]
        view = np.moveaxis(found, named, range(len(named)))
        given = values[rows].reshape(-1, *[1] * (len(keys) - len(named)))
        view[tuple(keys[axis][rows] for axis in named)] = given if named else given[-1]
    return found


def _with_holidays(listed: Event, holidays: Mapping[date, str], calendar: Sequence[date]) -> Event:
    """A holiday that has no name is the same as that of the same date in other years."""
    names = np.array([holidays.get(day, f"{day:%m-%d}") for day in calendar], object)
    official = np.array([day in holidays for day in calendar])[:, None, None]
    return Event(listed.where | official, listed.uplift, distinct(names)[0])
