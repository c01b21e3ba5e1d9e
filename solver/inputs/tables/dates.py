"""Read dates as people write them."""

import re
import unicodedata
from calendar import isleap
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from solver.inputs.tables.weekdays import weekday_of

_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b")
_CLOCK = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_ANY_ORDER = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%d %b %y", "%b %d %y", "%Y %b %d", "%Y %m", "%b %Y")
_BY_ORDER = {"day_first": ("%d %m %Y", "%d %m %y"), "month_first": ("%m %d %Y", "%m %d %y")}
_MONTHS = {  # in English, German, Dutch, French, Spanish and Italian
    "jan": "jan(uary|uar|uari|v|vier)?|jän(ner)?|ene(ro)?|gen(naio)?",
    "feb": "feb(r|ruary|ruar|ruari|rero|braio)?|f[eé]v(r|rier)?",
    "mar": "mar(ch|s|zo)?|mär(z)?|mrz|maart|mrt",
    "apr": "apr(il|ile)?|avr(il)?|abr(il)?",
    "may": "may(o)?|mai|mei|mag(gio)?",
    "jun": "jun(e|i|io)?|juin|giu(gno)?",
    "jul": "jul(y|i|io)?|juil(l|let)?|lug(lio)?",
    "aug": "aug(ust|ustus)?|ao[uû]t|ago(sto)?",
    "sep": "sep(t|tember|tembre|tiembre)?|set(tembre)?",
    "oct": "oct(ober|obre|ubre)?|okt(ober)?|ott(obre)?",
    "nov": "nov(ember|embre|iembre)?",
    "dec": "d[eé]c(ember|embre)?|dez(ember)?|dic(iembre|embre)?",
}
_MONTH = re.compile("|".join(f"(?P<{name}>{spellings})" for name, spellings in _MONTHS.items()))
_WEEK = r"(?:week|wk|w|kw|cw|semaine|sem)[ .]*([0-9]{1,2})"
_WEEKS = (rf"([0-9]{{4}})[ /-]*{_WEEK}", rf"{_WEEK}[ ,/-]+([0-9]{{4}})")
_DAY_AND_MONTH = re.compile(r"\d\d?/\d\d?|\d\d[.-]\d\d|\d\d?\.\d\d?\.")
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_LEAP_YEAR = 2000
_MOST_STRAY_DAYS = 5
_YEARS_BACK = 6  # within which a date falls on most weekdays


def date_readings(text: str, near: date | None = None) -> dict[str, date]:
    """The date that a text stands for under each order with which it is one.

    A date without a year is read only if `near` is given, as the one nearest to that.
    """
    found = _with_year(text[:60])
    if found or near is None:
        return dict(found)
    options = {order: _nearest(day, near) for order, day in _without_year(text[:60]).items()}
    return {order: day for order, day in options.items() if day}


@lru_cache(maxsize=4096)
def _with_year(text: str) -> dict[str, date]:
    if not any(map(str.isdigit, text)):
        return {}
    if found := _whatever_the_order(text):
        return dict.fromkeys(_BY_ORDER, found)
    return {order: day for order, formats in _BY_ORDER.items() if (day := _parse(_words(text), formats))}


@lru_cache(maxsize=4096)
def _without_year(text: str) -> dict[str, date]:
    if not any(map(str.isdigit, text)):
        return {}
    words = f"{_words(text)} {_LEAP_YEAR}"
    if found := _parse(words, ("%d %b %Y", "%b %d %Y")):
        return dict.fromkeys(_BY_ORDER, found)
    if not _DAY_AND_MONTH.fullmatch(_weekday_and_rest(text)[1]):
        return {}
    return {order: day for order, formats in _BY_ORDER.items() if (day := _parse(words, formats[:1]))}


def _nearest(day: date, near: date) -> date | None:
    years = [year for year in (near.year - 1, near.year, near.year + 1) if 0 < year < 10_000]
    options = [day.replace(year) for year in years if isleap(year) or (day.month, day.day) != (2, 29)]
    return min(options, key=lambda option: abs(option - near), default=None)


def orders_possible(texts: Iterable[str], near: date | None = None) -> list[str]:
    """The orders under which the most texts are dates, and then the most fall on the weekday they name."""
    return best_orders({text: date_readings(text, near) for text in texts})


def order_shown(texts: Iterable[str], near: date | None = None) -> str:
    """The order, or "" if the texts leave it open."""
    orders = orders_possible(texts, near)
    return orders[0] if len(orders) == 1 else ""


def best_orders(options: Mapping[str, Mapping[str, date]]) -> list[str]:
    scores = {
        order: _score({text: found[order] for text, found in options.items() if order in found})
        for order in _BY_ORDER
    }
    return [order for order, score in scores.items() if score == max(scores.values())]


def _score(days: Mapping[str, date]) -> tuple[int, int]:
    return len(days), sum(day.weekday() == _weekday_and_rest(text)[0] for text, day in days.items())


def lacks_year(text: str) -> bool:
    return not _with_year(text[:60]) and bool(_without_year(text[:60]))


def series_readings(texts: Sequence[str], year: int | None) -> dict[str, dict[str, date]]:
    """As `date_readings`, for dates that follow each other, which may run on into a new year.

    The first is in `year`, or else as near to today as the weekdays that they name allow.
    """
    options = {text: date_readings(text) for text in texts}
    bare = [text for text in texts if lacks_year(text)]
    for order in _BY_ORDER if bare else ():
        first = next((found[order] for text in bare if order in (found := _without_year(text[:60]))), None)
        starts = [found[order] for found in options.values() if order in found][:1]
        if first and not starts:
            today = date.today()
            years = [year] if year else range(today.year - _YEARS_BACK, today.year + 2)
            starts = sorted(
                (date(y, first.month, min(first.day, 28)) for y in years), key=lambda day: abs(day - today)
            )
        runs = [_run(bare, order, start) for start in starts]
        for text, day in max(runs, key=_score, default={}).items():
            options[text][order] = day
    return options


def _run(texts: Sequence[str], order: str, near: date) -> dict[str, date]:
    days = {}
    for text in texts:
        if day := date_readings(text, near).get(order):
            days[text] = near = day
    return days


def _weekday_and_rest(text: str) -> tuple[int | None, str]:
    text = _CLOCK.sub("", unicodedata.normalize("NFKC", text).casefold()).strip()
    for pattern in (r"(?P<day>[^\W\d]+)\W+(?P<rest>.+)", r"(?P<rest>.+?)[\s,(]+(?P<day>[^\W\d]+)\W*"):
        if (parts := re.fullmatch(pattern, text)) and (day := weekday_of(parts["day"])) is not None:
            return day, parts["rest"]
    return None, text


def _whatever_the_order(text: str) -> date | None:
    if re.fullmatch(r"[3-6][0-9]{4}(\.0+)?", text):  # a date cell that lost its format
        return _SPREADSHEET_EPOCH + timedelta(int(text[:5]))
    if re.fullmatch(r"(19|20)[0-9]{6}", text):
        return _parse(text, ("%Y%m%d",))
    for pattern in _WEEKS:
        if week := re.fullmatch(pattern, text.casefold()):
            number, year = sorted(week.groups(), key=len)
            return _parse(f"{year} {number} 1", ("%G %V %u",))
    return _parse(_words(text), _ANY_ORDER)


def _words(text: str) -> str:
    words = re.findall(r"[^\W\d_]+|[0-9]+", _ORDINAL.sub("", _weekday_and_rest(text)[1]))
    kept = (word for word in words if word not in ("of", "de", "年", "月", "日", "년", "월", "일"))
    return " ".join(str(month.lastgroup) if (month := _MONTH.fullmatch(word)) else word for word in kept)


def _parse(words: str, formats: Iterable[str]) -> date | None:
    for pattern in formats:
        if pattern.count(" ") == words.count(" "):
            try:
                return datetime.strptime(words, pattern).date()
            except ValueError:
                continue
    return None


def far_from_the_rest(lines: Mapping[date, int], before: int, after: int) -> list[date]:
    """The days of the few lines that a long gap parts from the others. The least gaps are given in days."""
    days, total, far = sorted(lines), sum(lines.values()), []
    gaps = [(later - day).days for day, later in pairwise(days)]
    usual = sorted(gaps)[(len(gaps) - 1) // 2] if len(gaps) > 1 else 1
    for i, gap in enumerate(gaps):
        for side, least in ((days[: i + 1], before), (days[i + 1 :], after)):
            if gap > max(least, 7 * usual) and len(side) <= _MOST_STRAY_DAYS:
                count = sum(lines[day] for day in side)
                few = count <= max(3, total / len(days) / 4) or (gap > 300 and count <= total / 100)
                far += side * (few and count <= total * (0.25 if gap > 300 else 0.05))
    return sorted(set(far))
