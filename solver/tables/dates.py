"""Read dates as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta

_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_CLOCK = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_ANY_ORDER = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y", "%Y %b %d", "%Y %m", "%b %Y")
_BY_ORDER = {"day_first": ("%d %m %Y", "%d %m %y"), "month_first": ("%m %d %Y", "%m %d %y")}
_MONTH = re.compile(r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def date_readings(text: str) -> dict[str, date]:
    """The date that a text stands for under each order with which it is one."""
    found = _whatever_the_order(text)
    if found:
        return dict.fromkeys(_BY_ORDER, found)
    options = {order: _parse(_words(text), formats) for order, formats in _BY_ORDER.items()}
    return {order: day for order, day in options.items() if day}


def orders_possible(texts: Iterable[str]) -> list[str]:
    """The orders under which the most texts are dates."""
    options = [date_readings(text) for text in texts]
    counts = {order: sum(order in found for found in options) for order in _BY_ORDER}
    return [order for order, count in counts.items() if count == max(counts.values())]


def _whatever_the_order(text: str) -> date | None:
    if re.fullmatch(r"[3-6][0-9]{4}(\.0+)?", text):  # a date cell that lost its format
        return _SPREADSHEET_EPOCH + timedelta(int(text[:5]))
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return _parse(text, ("%Y%m%d",))
    if week := re.fullmatch(r"([0-9]{4})-?W([0-9]{1,2})", text.upper()):
        return _parse(f"{week[1]} {week[2]} 1", ("%G %V %u",))
    return _parse(_words(text), _ANY_ORDER)


def _words(text: str) -> str:
    text = _CLOCK.sub("", _WEEKDAY.sub("", unicodedata.normalize("NFKC", text[:60]).casefold()))
    return " ".join(re.findall(r"[a-z]+|[0-9]+", _MONTH.sub(r"\1", _ORDINAL.sub("", text))))


def _parse(words: str, formats: Iterable[str]) -> date | None:
    for pattern in formats:
        if pattern.count(" ") == words.count(" "):
            try:
                return datetime.strptime(words, pattern).date()
            except ValueError:
                continue
    return None
