"""Opening hours: both in one cell, `9-5`, `closed`, or numbers that count from midnight."""

import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import Cells, clock_text, convert, listed, matching, quoted
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.values import read_time
from solver.inputs.tables.weekdays import (
    NEVER,
    days_text,
    listed_periods,
    names_weekdays,
    read_days,
    weekday_of,
)
from solver.inputs.units.labels import splits
from solver.inputs.units.parsing import DAY, terms_named

CLOSED = re.compile(
    r"closed?\b.*|shut|(\w+ )?holiday|feiertag|no deliver(y|ies)"
    r"|geschlossen|geschl\.|zu|ruhetag|ferm[eé]e?|gesloten|dicht"
    r"|cerrad[oa]|chiuso|fechado|stängt|lukket|zamknięte|zavřeno|kapalı|休息?|휴무",
    re.IGNORECASE,
)
_ALWAYS = re.compile(
    r"24 ?(/7|h|hrs?|hours)|any ?(time)?|all day|always|open 24.*|n/a|none|[-–—]", re.IGNORECASE
)
_TIME = r"(?:\d{1,4}(?:[:.h]\d\d){0,2} ?(?:[ap]\.?m?\.?(?![a-z])|h\b|uhr)?|noon|midnight)"
_RANGE = re.compile(rf"({_TIME}) ?(?:[-–—~]|to|till|until|bis|tot|à|a) ?({_TIME})", re.IGNORECASE)
_AND = re.compile(r"[\s,;/&+]*(and|und|et|en|y|e)?\s*", re.IGNORECASE)
_ONE_END = re.compile(rf"(?:(before|by|until|till|bis)|after|from|ab) ({_TIME})", re.IGNORECASE)
_BARE_HOUR = re.compile(r"[1-9]([:.h]\d\d){0,2}")
_NUMBER = re.compile(r"[0-9]+([.,][0-9]+)?")
_SIZES = {"day_fraction": DAY, "hours": 60.0, "minutes": 1.0, "seconds": 1 / 60}
_COUNTS = {
    "clock": "clock times, as 830 for 08:30",
    "day_fraction": "fractions of a day",
    "hours": "decimal hours",
    "minutes": "minutes after midnight",
    "seconds": "seconds after midnight",
}
_ENDS = ("opens", "closes")
_PAUSE = ("pause_from", "pause_to")


def spell_hours(tables: Mapping[str, Cells], settings: Mapping[str, str]) -> None:
    for cells in (tables["plant"], tables["retailers"], tables["hours"]):
        _split_windows(cells)
        if cells.text.keys() & {*_ENDS, *_PAUSE}:
            _take_closed(cells, tables)
            _read_numbers(cells, settings)
            _read_afternoons(cells, settings)
            _read_lunchtimes(cells)


def _split_windows(cells: Cells) -> None:
    column = "window" if "window" in cells.text else "opens"
    texts = set(cells[column])
    if {"window", "opens"} <= cells.text.keys() or not any(_is_window(text, column) for text in texts):
        return
    several, days = [], cells["delivery_days"].copy()
    opens, closes = cells.text.pop(column).copy(), cells["closes"].copy()
    pause_from, pause_to = (cells[name].copy() for name in _PAUSE)
    for i, text in enumerate(opens.tolist()):
        ranges = list(_RANGE.finditer(text)) if not re.match(r"\d{4}-\d\d-", text) else []
        if end := _ONE_END.fullmatch(text):
            opens[i], closes[i] = ("", end[2]) if end[1] else (end[2], closes[i])
        elif ranges and not closes[i] and (named := _days_in(text[: ranges[0].start()], cells)) is not None:
            joined = len(ranges) > 1 and _AND.fullmatch(text[ranges[0].end() : ranges[1].start()])
            if named and len(ranges) > 1 and not joined:
                continue  # other hours on other days, which one window cannot hold
            opens[i], closes[i], days[i] = *_with_both_halves(*ranges[0].groups()), days[i] or named
            if paused := bool(joined) and cells.name != "plant" and not pause_from[i]:
                pause_from[i], (pause_to[i], closes[i]) = closes[i], _with_both_halves(*ranges[1].groups())
            several += [int(cells.rows[i])] * (len(ranges) > 1 + paused)
    if pause_from.any():
        cells.text |= {"pause_from": pause_from, "pause_to": pause_to}
    cells.text |= {"opens": opens, "closes": closes} | ({"delivery_days": days} if days.any() else {})
    cells.note(f"{quoted(cells.header(column))} is split into opening and closing times.")
    if several:
        message = (
            f"Later windows are left out (a retailer may have two, the plant one): row {listed(several)}."
        )
        cells.remark(message, "Keep those in which deliveries should come.", "opens", "warning")


def _is_window(text: str, column: str) -> bool:
    whole_day = column == "window" and CLOSED.fullmatch(text)
    return bool(
        whole_day or _ONE_END.fullmatch(text) or (_RANGE.search(text) and not re.match(r"\d{4}-\d\d-", text))
    )


def _days_in(text: str, cells: Cells) -> str | None:
    """The days in front of a window, as in "Mon-Fri 8-17". None if it is other text."""
    text = re.sub(r"(?i)^(from|von)\b", "", text).strip(" :,")
    try:
        return text and (read_days(text) if cells.name != "hours" else None)
    except Unreadable:
        return None


def _with_both_halves(opens: str, closes: str) -> tuple[str, str]:
    """In "2-5pm" both are in the afternoon, and in "9-5pm" only one."""
    opens, closes = (re.sub(r"(?i)(?<=\d) ?([ap])$", r"\1m", text.strip()) for text in (opens, closes))
    hours = [
        int(found[0]) % 12 if (found := re.match(r"\d\d?(?!\d)", text)) else 12 for text in (opens, closes)
    ]
    afternoon = "p" in closes.casefold() and not re.search("[a-zA-Z]", opens) and hours[0] < hours[1] <= 6
    if afternoon and not re.match("0|1[3-9]", opens):
        opens += " pm"
    return opens, closes


def _take_closed(cells: Cells, tables: Mapping[str, Cells]) -> None:
    for name in cells.text.keys() & set(_ENDS):
        # "24h" beside an opening time is midnight.
        always = matching(cells[name], _ALWAYS.fullmatch) & ((cells[name] != "24h") | (name == "opens"))
        cells.text[name] = np.where(always, "", cells[name])
    closed = matching(cells["opens"], CLOSED.fullmatch) | matching(cells["closes"], CLOSED.fullmatch)
    if not closed.any() or cells.name == "plant":
        return
    if cells.name == "retailers":
        cells.text["delivery_days"] = np.where(closed, NEVER, cells["delivery_days"])
        cells.text |= {name: np.where(closed, "", cells[name]) for name in _ENDS}
        message = f"Closed, and so given no delivery days: row {listed(cells.rows[closed].tolist())}."
        cells.remark(
            message, "Delete the row and its demand if the shop is not to be planned.", severity="warning"
        )
        return
    for i in np.flatnonzero(closed):
        closed[i] = _close_day(tables, cells["site"][i], weekday_of(cells["period"][i]))
    if closed.any():
        cells.note("A day on which a site is closed is taken out of its delivery days.")
        cells.keep(~closed)


def _close_day(tables: Mapping[str, Cells], site: str, day: int | None) -> bool:
    done = False
    for cells in (tables["plant"], tables["retailers"]) if day is not None else ():
        days = cells["delivery_days"].copy()
        for i in np.flatnonzero((cells["id"] == site) | (cells["name"] == site) | (not site)):
            try:
                before = days[i] and read_days(days[i])
            except Unreadable:
                return False
            if before not in ("", NEVER) and not all(map(names_weekdays, before.split())):
                return False
            week = listed_periods(before, 7, range(7))
            days[i], done = days_text(set(np.flatnonzero(week).tolist()) - {day or 0}, by_weekday=True), True
            cells.text["delivery_days"] = days
    return done


def _read_numbers(cells: Cells, settings: Mapping[str, str]) -> None:
    ends = [name for name in (*_ENDS, *_PAUSE) if name in cells.text]
    texts = [text for name in ends for text in cells[name] if _NUMBER.fullmatch(text)]
    if not texts:
        return
    units = [cells.units.pop(name, "") for name in ends]
    units += [unit for name in ends for _, unit in splits(cells.header(name))]
    named = {term.name for text in units for term in terms_named(text)} & {"minutes", "seconds"}
    count = settings.get("time_format") or min(named, default="") or _likely_count(texts)
    choice = Choice(
        "time_format", count, tuple((name, words.capitalize()) for name, words in _COUNTS.items())
    )
    either = all(
        text.isdigit() and text[0] != "0" and 24 < int(text) <= DAY and int(text) % 15 == 0
        for text in texts
        if text != "0"
    )
    if count != "clock" or "time_format" in settings or either:
        doubt = either and count == "clock" and "time_format" not in settings
        cells.offer(
            f"Opening hours are read as {_COUNTS[count]}.", choice, severity="warning" if doubt else "note"
        )

    def read(text: str) -> str:
        if not _NUMBER.fullmatch(text):
            return text
        if count == "clock":  # a workbook drops the last zero of 8.30
            return re.sub(r"^([1-9]\d?)[.,]([1-4])$", r"\1:\g<2>0", text).replace(",", ":")
        return clock_text(round(float(text.replace(",", ".")) * _SIZES[count]))

    cells.text |= {name: convert(cells[name], read) for name in ends}


def _likely_count(texts: list[str]) -> str:
    """Opening hours are mostly round, so the count under which most of them are is the likely one."""
    values = np.array([float(text.replace(",", ".")) for text in texts])
    if values.max() <= 1 and (values % 1).any():
        return "day_fraction"
    if values.max() <= 24:
        return "hours" if any(re.search(r"[.,](5|75|[6-9]\d*)$", text) for text in texts) else "clock"
    if any(text[0] == "0" and len(text) > 1 for text in texts) or (values % 1).any():
        return "clock"
    if values.max() > 2400:
        return "seconds" if (values % 60 == 0).all() else "clock"
    round_times, round_minutes = (values % 100 % 15 == 0) & (values % 100 < 60), values % 15 == 0
    return "minutes" if round_minutes.sum() > round_times.sum() and values.max() <= DAY else "clock"


def _minutes(text: str) -> float:
    try:
        hour, minute, *_ = read_time(text).split(":")
    except Unreadable:
        return np.nan
    return 60 * int(hour) + int(minute)


def _read_afternoons(cells: Cells, settings: Mapping[str, str]) -> None:
    """A shop that is open from 9 to 5 closes in the afternoon. One that writes 05:00 means the morning."""
    opens, closes = (convert(cells[name], _minutes, float) for name in _ENDS)
    early = (closes < opens) & (opens < 13 * 60) & (closes >= 60) & (closes + DAY / 2 > opens)
    early &= matching(cells["closes"], lambda text: "a" not in text.casefold())
    if "early_closing" not in settings:
        early &= matching(cells["closes"], _BARE_HOUR.fullmatch)
        early &= opens >= (7 * 60 if cells.name == "plant" else 0)  # a plant may well work all night
    if not early.any():
        return
    answer, first = settings.get("early_closing", "afternoon"), int(np.argmax(early))
    meant = "in the afternoon" if answer == "afternoon" else "on the next day"
    example = quoted(f"{cells['opens'][first]}-{cells['closes'][first]}")
    cells.offer(f"Hours such as {example} are read as closing {meant}.", early_closing_choice(answer))
    if answer == "afternoon":
        cells.text["closes"] = cells["closes"].copy()
        cells.text["closes"][early] = [clock_text(minutes + DAY / 2) for minutes in closes[early]]


def _read_lunchtimes(cells: Cells) -> None:
    """A pause from 1 to 2 is in the afternoon at a shop that opens at 9."""
    opens, closes = (convert(cells[name], _minutes, float) for name in _ENDS)
    for name in (name for name in _PAUSE if name in cells.text):
        minutes = convert(cells[name], _minutes, float)
        early = (minutes < opens) & (opens < closes) & (minutes + DAY / 2 <= closes)
        early &= matching(cells[name], _BARE_HOUR.fullmatch)
        if early.any():
            cells.note(f"A time such as {quoted(cells[name][early][0])} is read as in the afternoon.", name)
            cells.text[name] = cells[name].copy()
            cells.text[name][early] = [clock_text(time + DAY / 2) for time in minutes[early]]


def early_closing_choice(answer: str) -> Choice:
    return Choice.of("early_closing", answer, afternoon="In the afternoon", next_day="On the next morning")
