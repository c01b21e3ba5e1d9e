"""Part each line's date from its time of day, in the shops' own time zone."""

import re
from collections.abc import Mapping
from datetime import timedelta
from zoneinfo import available_timezones

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solver.inputs.reading.columns.header_words import day_column, names_a_date
from solver.inputs.reading.columns.profiles import TIME_OF_DAY, spare_profiles
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import Cells, Texts, convert, distinct, evenly_spaced, is_doubtful, quoted
from solver.inputs.tables.dates import date_readings, orders_possible

HOUR = "sale_hour"  # the column that holds each line's time, in hours after midnight

_STAMP = (
    r"(?i)^(?P<day>.*?\d{2,4}\.?),?(?:\s+|t|\s+-\s+)(?P<clock>\d{1,2}:\d\d)(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>[a-z]{1,4}|(?:utc|gmt)?[+-]\d\d?:?(?:\d\d)?)?$"
)
_SERIAL = r"^(?P<day>[3-6]\d{4})[.,](?P<fraction>\d+)$"  # a spreadsheet's day, with the time as its fraction
_SAMPLE = 200
_NIGHT = 5  # hours running without a line


def has_times_of_day(cells: Cells) -> bool:
    day = day_column(cells)
    sample = evenly_spaced(cells[day], _SAMPLE) if day in cells.text else ()
    return any(re.match(_STAMP, text) or re.match(_SERIAL, text) for text in sample)


def cut_times_of_day(cells: Cells, settings: Mapping[str, str]) -> None:
    """Done first and in compiled code, as a till has a different time on almost every line."""
    day = day_column(cells)
    if HOUR in cells.text:  # the planner has said which column it is
        cells.text[HOUR] = convert(cells[HOUR], lambda text: f"{_hour(text):.2f}" if ":" in text else text)
    if day not in cells.text:
        return
    stamped, offsets = has_times_of_day(cells), np.full(len(cells), np.nan)
    if stamped:
        cells.text[day], hours, offsets = _split(cells[day])
        cells.note("Each line counts for its date, whatever its time of day.")
    header = day
    if not stamped or not np.nan_to_num(hours).any():
        hours, header = _hours_beside(cells)
    if not np.nan_to_num(hours).any():  # midnight throughout is how some systems write a plain date
        return
    if re.search(r"(?i)(?<![a-z])(utc|gmt)", f"{cells.header(day)} {cells.header(header)}"):
        offsets = np.nan_to_num(offsets)
    hours = _local(cells, hours, offsets, settings).round(2)
    cells.text.setdefault(HOUR, convert(np.nan_to_num(hours, nan=-1), lambda hour: f"{hour:g}" * (hour >= 0)))


def _split(stamps: Texts) -> tuple[Texts, Floats, Floats]:
    """The dates, the hours, and the hours by which a stated zone is ahead of UTC. nan is for none."""
    whole = pa.array(stamps, pa.large_string())
    parts = pc.extract_regex(whole, _STAMP)
    serial = pc.extract_regex(whole, _SERIAL) if parts.null_count else None

    def each(texts: pa.Array, read: object = None) -> np.ndarray:
        coded = texts.fill_null("").dictionary_encode()
        values = coded.dictionary.to_pylist()
        found = np.array(list(map(read, values)), float) if callable(read) else np.array(values, object)
        return found[coded.indices.to_numpy()]

    days = [pc.struct_field(found, "day") for found in (parts, serial) if found is not None]
    hours = each(pc.struct_field(parts, "clock"), _hour)
    half = each(pc.struct_field(parts, "half"), lambda text: {"a": 0, "p": 12}.get(text[:1].lower(), np.nan))
    hours = np.where(np.isnan(half), hours, hours % 12 + half)
    if serial is not None:
        fractions = each(pc.struct_field(serial, "fraction"), lambda text: f"0.{text}" if text else np.nan)
        hours = np.where(np.isnan(hours), 24 * fractions, hours)
    return each(pc.coalesce(*days, whole)), hours, each(pc.struct_field(parts, "zone"), _offset)


def _hour(text: str) -> float:
    if not (parts := TIME_OF_DAY.fullmatch(text)):
        return np.nan
    hour = int(parts[1]) % 12 + 12 * (parts[3].lower() == "p") if parts[3] else int(parts[1])
    return hour + int(parts[2]) / 60


def _offset(zone: str) -> float:
    if parts := re.search(r"([+-])(\d\d?):?(\d\d)?$", zone):
        return int(f"{parts[1]}1") * (int(parts[2]) + int(parts[3] or 0) / 60)
    return 0 if zone.casefold() in ("z", "utc", "gmt") else np.nan


def _hours_beside(cells: Cells) -> tuple[Floats, str]:
    """From a column of times, or of timestamps beside the dates, with its header."""
    for header, column in spare_profiles(cells).items() if cells.name == "history" else ():
        if column.is_time and column.kinds > 1:
            return convert(cells.take(header), _hour, float), header
        if names_a_date(header) and column.mostly(lambda text: re.match(_STAMP, text)):
            days, hours, offsets = _split(cells[header])
            if (days == cells["date"]).mean() > 0.9 and np.isnan(offsets).all():
                return hours, header
    return np.full(len(cells), np.nan), ""


def _local(cells: Cells, hours: Floats, offsets: Floats, settings: Mapping[str, str]) -> Floats:
    """Moves the lines that state a zone to the shops' day, and gives the hours there."""
    day, zone = day_column(cells), settings.get("time_zone", "")
    if not zone:
        if (offsets == 0).any() and not np.nan_to_num(offsets).any():
            _ask_for_zone(cells, hours)
        return hours
    if np.isnan(offsets).all():
        return hours
    codes, texts = distinct(cells[day])
    orders = orders_possible(texts)
    order = orders[0] if len(orders) == 1 else settings.get("date_order", "")
    options = [date_readings(text) for text in texts]
    if not order and any(map(is_doubtful, options)):
        return hours  # the order is asked for first
    dates = np.array([found.get(order or orders[0]) for found in options], "datetime64[s]")[codes]
    moved = ~np.isnat(dates) & ~np.isnan(offsets + hours)
    seconds = ((hours - offsets)[moved] * 3600).round().astype("timedelta64[s]")
    local = pd.DatetimeIndex(dates[moved] + seconds, tz="UTC").tz_convert(zone).tz_localize(None)
    cells.text[day], hours = cells[day].copy(), hours.copy()
    positions, days = pd.factorize(local.normalize())
    cells.text[day][moved] = pd.DatetimeIndex(days).strftime("%Y-%m-%d").to_numpy(object)[positions]
    hours[moved] = (local - local.normalize()) / timedelta(hours=1)
    message = f"Times are moved to the zone {zone}."
    cells.problems.append(Problem(message, table=cells.name, severity="note", choice=_zones(zone)))
    return hours


def _ask_for_zone(cells: Cells, hours: Floats) -> None:
    """A question where the shops' night is not at midnight in UTC, as sales then land on the wrong day."""
    busy = np.unique(hours[~np.isnan(hours)].astype(int) % 24)
    gaps = np.diff(busy, append=busy[0] + 24)
    astray = gaps.max() > _NIGHT and gaps[-1] < gaps.max() and gaps[-1] <= _NIGHT
    header = quoted(cells.header(day_column(cells)))
    message = f"The times of {header} are in UTC, " + (
        "and trade runs through its midnight. In which time zone are the shops?"
        if astray
        else "so a line counts for its day in UTC."
    )
    remedy = "Set time_zone to the shops' zone, such as Europe/Paris, or to UTC."
    cells.problems.append(
        Problem(message, remedy, cells.name, severity="error" if astray else "warning", choice=_zones(""))
    )


def _zones(answer: str) -> Choice:
    names = ["UTC", *sorted(name for name in available_timezones() if "/" in name and name[:4] != "Etc/")]
    return Choice("time_zone", answer, tuple((name, name.replace("_", " ")) for name in names))
