"""Read days of the week, alone or in lists such as "Mon Wed Fri", "Mon-Sat" and "1 3 5"."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.types import Bools
from solver.inputs.tables.cells import quoted
from solver.inputs.tables.numerals import Unreadable

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SHORT = tuple(name[:3] for name in WEEKDAYS)
NEVER = "none"
ASK_WEEKDAYS = "Give the demand daily dates, set first_weekday, or write period numbers."

_ABROAD = (  # German, Dutch, French, Spanish and Italian
    "montag ma maandag lundi lunes lunedì",
    "di dienstag dinsdag mardi martes martedì",
    "mi mittwoch wo woensdag mercredi miércoles mercoledì",
    "do donnerstag donderdag jeudi jueves giovedì",
    "freitag vr vrijdag vendredi viernes venerdì",
    "samstag za zaterdag samedi sábado sabato",
    "so sonntag zo zondag dimanche domingo domenica",
)
_OTHER_NAMES = {name: day for day, names in enumerate(_ABROAD) for name in names.split()} | {"weds": 2}
_PHRASES = dict.fromkeys(("all", "any", "daily", "every day", "everyday", "every period"), "")
_PHRASES |= {NEVER: NEVER, "never": NEVER, "weekdays": "Mon-Fri", "weekends": "Sat Sun"}
_HOW = "Write days as Mon Wed Fri or Mon-Sat, or periods as 1 3 5."


def weekday_of(text: str) -> int | None:
    """Monday is 0."""
    word = text.casefold().rstrip(".")
    fitting = (i for i, day in enumerate(WEEKDAYS) if f"{day}s".casefold().startswith(word))
    return next(fitting, _OTHER_NAMES.get(word)) if len(word) > 1 else None


def weekdays_of(
    n_periods: int, dates: Sequence[date] | None, period_name: str, first_weekday: str
) -> tuple[int, ...] | None:
    """Each period's weekday, if periods are days and it is known."""
    if dates:
        lone_day = period_name.casefold().rstrip("s") not in ("week", "month")
        daily = (dates[1] - dates[0]).days == 1 if len(dates) > 1 else lone_day
        return tuple(day.weekday() for day in dates) if daily else None
    if first_weekday not in SHORT:
        return None
    return tuple((SHORT.index(first_weekday) + period) % 7 for period in range(n_periods))


def read_days(text: str) -> str:
    """The tidy form: days and ranges of days, with spaces between them."""
    lower = " ".join(text.casefold().split())
    if lower in _PHRASES:
        return _PHRASES[lower]
    ranged = re.sub(r" ?(?:[-–—]|\.\.|\bto\b|\bbis\b) ?", "-", lower)
    words = [word for word in re.split(r"[ ,;/+&|]+", ranged) if word not in ("", "and")]
    if not words:
        raise Unreadable(f"{quoted(text)} names no day.", _HOW)
    return " ".join(dict.fromkeys(map(_read_range, words)))


def _read_range(word: str) -> str:
    ends = word.split("-")
    if len(ends) <= 2 and all(re.fullmatch(r"[0-9]{1,4}", end) for end in ends):
        if 1 <= int(ends[0]) <= int(ends[-1]) <= limits.PERIODS:
            return "-".join(str(int(end)) for end in ends)
    elif len(ends) <= 2 and None not in (days := [weekday_of(end) for end in ends]):
        return "-".join(SHORT[day or 0] for day in days)
    raise Unreadable(f"{quoted(word)} is not a weekday, a period or a range of them.", _HOW)


def names_weekdays(text: str) -> bool:
    """Whether a tidy list of days needs to know each period's weekday."""
    return any(word[:3] in SHORT for word in text.split())


def listed_periods(text: str, n_periods: int, weekdays: Sequence[int] | None) -> Bools:
    """[period]: those that a tidy list of days names. A blank names them all."""
    named = np.full(n_periods, not text)
    for word in text.split():
        first, last = word.split("-")[0], word.split("-")[-1]
        if first.isdigit():
            named[int(first) - 1 : int(last)] = True
        elif first in SHORT and weekdays is not None:
            start = SHORT.index(first)
            named |= (np.array(weekdays) - start) % 7 <= (SHORT.index(last) - start) % 7
    return named


def days_text(days: Iterable[int], by_weekday: bool) -> str:
    """The tidy list of these weekdays or periods, which count from 0."""
    return " ".join(SHORT[day] if by_weekday else str(day + 1) for day in sorted(set(days))) or NEVER
