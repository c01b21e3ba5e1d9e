"""Work out the horizon from the demand's periods, and write every period as a number or an ISO date."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import accumulate, pairwise

import numpy as np

from solver.inputs.schema import limits
from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.tables.cells import REPEAT, Cells, distinct, is_doubtful, listed, quoted
from solver.inputs.tables.dates import (
    best_orders,
    date_readings,
    far_from_the_rest,
    lacks_year,
    order_shown,
    series_readings,
)
from solver.inputs.tables.numerals import Unreadable
from solver.inputs.tables.values import rewrite
from solver.inputs.tables.weekdays import ASK_WEEKDAYS, SHORT, weekday_of, weekdays_of

ASK_DATE_ORDER = "Set date_order to day_first or month_first."

_ORDERS = {"day_first": "The day comes first", "month_first": "The month comes first"}
_STRAY_GAP = 60  # days
_ANY_DAY = date(2000, 7, 1)
_LENGTHS = {r"day|tag|jour|d|.*天": 1.0, r"week|wk|kw|cw|w|woche|semaine|.*周": 7.0, "month": 30.4375}
_PLAIN = re.compile(r"([0-9]{1,4})(?:[.,]0+)?")
_COUNTED = re.compile(
    r"(?:day|week|wk|period|month|tag|jour|kw|cw|woche|semaine|[dwpt]|第)[\s._-]*([0-9]{1,4})[天周]?"
)
_CHECK_THE_YEAR = "Check its month and year."
_HOW = "Write periods as 1, 2, … or as dates such as 2027-01-04, all in the same way."


@dataclass
class Calendar:
    labels: tuple[str, ...] = ()  # the tidy text of each period; none if the demand's are unreadable
    dates: tuple[date, ...] | None = None
    spelt: dict[str, str] = field(default_factory=dict)  # labels by how the demand wrote them
    order: str = ""
    weekdays: tuple[int, ...] | None = None  # of each period, from 0 for Monday
    counted_days: float = 0  # the length of periods that are written as "Week 1"
    stray: dict[str, str] = field(default_factory=dict)  # what is wrong with a date far from the others

    @property
    def days(self) -> float:
        """The length of a period, or 0 if the demand does not show it."""
        if self.dates and len(self.dates) > 1:
            step = (self.dates[1] - self.dates[0]).days
            return step if step <= 7 else _LENGTHS["month"]
        return 1 if self.dates or self.weekdays else self.counted_days


def _weekday(text: str) -> int | None:
    return weekday_of(text.split(REPEAT)[0])


def period_kind(text: str) -> str | None:
    if _PLAIN.fullmatch(text):
        return "number"
    if _COUNTED.fullmatch(text.casefold()):
        return "counted"
    if _weekday(text) is not None:
        return "weekday"
    return "date" if date_readings(text, _ANY_DAY) else None


def period_in(text: str) -> str:
    """The period that a header or a sheet's name holds among other words, as "Wed (promo)" does."""
    bare = re.sub(r"[(\[].*?[)\]]|[*†!?]", " ", text[:80]).strip()
    if period_kind(bare):
        return bare
    words = re.sub(r"[()\[\]_*]", " ", text[:80]).split()[:7]
    spans = (
        " ".join(words[i : i + n]).strip(" ,:-")
        for n in range(len(words), 0, -1)
        for i in range(len(words) - n + 1)
    )
    return next((span for span in spans if len(span) > 2 and not span.isdigit() and period_kind(span)), "")


def _count(text: str) -> int:
    return int(re.findall(r"[0-9]+", text)[0])


def period_headers(demand: Cells) -> list[str]:
    """The period columns of a wide demand table."""
    if "period" in demand.text:
        return []
    return [header for header in demand.text if period_kind(header.split(REPEAT)[0])]


def read_calendar(demand: Cells, date_order: str, period_name: str, year: str = "") -> Calendar:
    """Read the horizon, and tidy the demand's periods."""
    headers = period_headers(demand)
    texts = headers or [text for text in distinct(demand["period"])[1] if text]
    # Times of day or stray text can give one period several spellings, but not this many.
    if len(texts) > 5 * limits.PERIODS:
        limits.refuse_large_network(1, len(texts))
    kinds = {text: period_kind(text) for text in texts}
    common = Counter(filter(None, kinds.values())).most_common(1)
    kind = common[0][0] if common else None
    usable = [text for text in texts if kind and kinds[text] == kind]
    if kind == "date":
        calendar = _dated(demand, usable, date_order, period_name, year)
    else:
        calendar = _numbered(demand, usable, kind, wide=bool(headers))
    if usable and not calendar.labels and kind == "date":
        return calendar
    if headers:
        _rename_periods(demand, headers, calendar)
    elif "period" in demand.text:
        rewrite(demand, ["period"], lambda text: text and _label(text, calendar))
    present = set(calendar.spelt.values())
    if missing := [label for label in calendar.labels if label not in present]:
        message = f"Nothing is listed for {'' if calendar.dates else 'period '}{listed(missing)}."
        demand.remark(message, "Such a period is planned with no demand.", severity="note")
    return calendar


def _label(text: str, calendar: Calendar) -> str:
    if text in calendar.stray:
        raise Unreadable(calendar.stray[text], _CHECK_THE_YEAR)
    if text not in calendar.spelt:
        raise Unreadable(f"{quoted(text)} cannot be read as a period.", _HOW)
    return calendar.spelt[text]


def _rename_periods(demand: Cells, headers: list[str], calendar: Calendar) -> None:
    names: dict[str, str] = {}
    for header in headers:
        label = calendar.spelt.get(header)
        if REPEAT in header and label is None or label in names.values():
            message = f"Period {header.split(REPEAT)[0]} has more than one column."
            demand.remark(message, "Keep one of them.", header)
        elif header in calendar.stray:
            demand.remark(calendar.stray[header], _CHECK_THE_YEAR, header)
        elif label is None:
            demand.remark(f"{quoted(header)} cannot be read as a period.", _HOW, header)
        else:
            names[header] = label
    # Renaming only some would change the order in which the rest are read next time.
    if len(names) == len(headers):
        demand.rename(names)


def _numbered(demand: Cells, texts: list[str], kind: str | None, wide: bool) -> Calendar:
    numbers = _weekday_numbers(demand, texts, wide) if kind == "weekday" else list(map(_count, texts))
    word = re.sub(r"[\d\s._-]", "", texts[0].casefold()) if kind == "counted" else ""
    days = next((length for words, length in _LENGTHS.items() if re.fullmatch(words, word)), 0)
    if days == 7:
        numbers = _over_new_year(numbers, wide)
    into_next_month = (kind == "number" or days == 1) and _over_month_end(numbers, wide)
    if into_next_month:
        numbers, days = into_next_month, 1
    if kind in ("weekday", "counted") or into_next_month:
        first = min(numbers)
        if kind == "weekday" or first != 1:
            demand.note(f"{quoted(texts[numbers.index(first)])} is period 1.")
        numbers = [number - first + 1 for number in numbers]
    last = max(numbers, default=0)
    limits.refuse_large_network(1, last)
    spelt = {text: str(number) for text, number in zip(texts, numbers, strict=True) if number}
    first_day = SHORT[_weekday(texts[numbers.index(1)]) or 0] if kind == "weekday" else ""
    labels = tuple(str(number + 1) for number in range(last))
    return Calendar(labels, None, spelt, weekdays=weekdays_of(last, None, "", first_day), counted_days=days)


def _over_new_year(weeks: list[int], wide: bool) -> list[int]:
    """Week 1 follows week 52 or 53, where the weeks lie closer together that way round."""
    ordered = sorted(set(weeks))
    gap, last_early = max(((b - a, a) for a, b in pairwise(ordered)), default=(0, 0))
    if wide and len(falls := [i for i in range(1, len(weeks)) if weeks[i - 1] - weeks[i] > 26]) == 1:
        year = max(ordered[-1], 52)
        return [week + year * (i >= falls[0]) for i, week in enumerate(weeks)]
    if wide or gap <= 26 or ordered[-1] > 53:
        return weeks
    return [week + max(ordered[-1], 52) * (week <= last_early) for week in weeks]


def _over_month_end(days: list[int], wide: bool) -> list[int]:
    """Days such as 30, 31, 1 counted on, or nothing if they are not such days."""
    ordered = sorted(set(days))
    gap, last_early = max(((b - a, a) for a, b in pairwise(ordered)), default=(0, 0))
    if not gap or not 28 <= ordered[-1] <= 31 or ordered[0] != 1:
        return []
    falls = [i for i in range(1, len(days)) if days[i] < days[i - 1]]
    if wide:
        once = len(falls) == 1 and days[falls[0]] == 1 and days[falls[0] - 1] == ordered[-1]
        return [day + ordered[-1] * (i >= falls[0]) for i, day in enumerate(days)] if once else []
    starts_late = gap > 14 and days[0] > last_early
    return [day + ordered[-1] * (day <= last_early) for day in days] if starts_late else []


def _weekday_numbers(demand: Cells, texts: list[str], wide: bool) -> list[int]:
    days = [_weekday(text) or 0 for text in texts]
    if wide:
        return list(accumulate(((b - a - 1) % 7 + 1 for a, b in pairwise(days)), initial=0))
    # The week starts on Monday, unless every retailer's rows are in order only from the first row's day.
    positions = demand.positions("period", texts)
    series = distinct(demand["retailer"] + "\n" + demand["product"])[0][positions >= 0]
    order = np.argsort(series, kind="stable")
    rows, same_series = np.array(days)[positions[positions >= 0]][order], np.diff(series[order]) == 0
    start = next((day for day in (0, days[0]) if (np.diff((rows - day) % 7)[same_series] >= 0).all()), 0)
    return [(day - start) % 7 for day in days]


def _dated(demand: Cells, texts: list[str], date_order: str, period_name: str, year: str) -> Calendar:
    options = series_readings(texts, int(year) if year else None)
    orders = best_orders(options)
    doubtful = next((text for text in texts if is_doubtful(options[text])), None)
    if len(orders) > 1 and doubtful and not date_order:
        ask_date_order(demand, "period" if "period" in demand.text else doubtful, doubtful, options)
        return Calendar()
    order = date_order if date_order in orders else orders[0]
    days = {text: found[order] for text, found in options.items() if order in found}
    if not days:
        demand.remark(f"{quoted(texts[0])} is not a date in that year.", "Write it with its year.")
        return Calendar()
    if len(orders) == 1 or doubtful:
        say_date_order(demand, order, orders)
    if not year and all(map(lacks_year, days)):
        first = min(days.values())
        message = (
            f"The dates have no year, so they are taken to start on {first:%A} {first.day} {first:%B %Y}."
        )
        years = tuple((str(other), str(other)) for other in range(first.year - 1, first.year + 2))
        demand.offer(message, Choice("year", str(first.year), years))
    stray = _stray_dates(demand, days)
    days = {text: day for text, day in days.items() if text not in stray}
    dates = _every_period(sorted(set(days.values())), period_name)
    if len(dates) > 1 and (dates[1] - dates[0]).days > 1 and not period_name:
        length = "week" if (dates[1] - dates[0]).days == 7 else "month"
        message = f"The dates are whole {length}s apart, so a period is a {length}."
        demand.remark(message, "Set period to day if that is wrong.", severity="note")
    spelt = {text: day.isoformat() for text, day in days.items()}
    shown = order if len(orders) == 1 else date_order
    weekdays = weekdays_of(len(dates), dates, period_name, "")
    return Calendar(tuple(day.isoformat() for day in dates), dates, spelt, shown, weekdays, stray=stray)


def _stray_dates(demand: Cells, days: Mapping[str, date]) -> dict[str, str]:
    """One mistyped year would stretch the horizon over all the days in between."""
    if (max(days.values()) - min(days.values())).days <= _STRAY_GAP:
        return {}
    written, lines = Counter(demand["period"].tolist()), Counter[date]()
    for text, day in days.items():
        lines[day] += written.get(text, 1)
    far = far_from_the_rest(lines, _STRAY_GAP, _STRAY_GAP)
    rest = sorted(lines.keys() - far)
    return {
        text: f"{quoted(text)} is far from the other dates, which run from {rest[0]} to {rest[-1]}."
        for text, day in days.items()
        if day in far
    }


def say_date_order(cells: Cells, order: str, possible: Sequence[str]) -> None:
    choice = Choice("date_order", order, tuple((name, _ORDERS[name]) for name in possible))
    message = f"Dates are read with the {order.removesuffix('_first')} first."
    cells.problems.append(Problem(message, table=cells.name, severity="note", choice=choice))
    cells.mending.date_order = order


def chosen_date(text: str, options: Mapping[str, date], order: str) -> str:
    """As ISO text, from its readings. If they differ and the order is not known, it is asked for."""
    if is_doubtful(options) and not order:
        raise _which_order(text, {text: options})
    return options.get(order, next(iter(options.values()))).isoformat()


def _which_order(text: str, options: Mapping[str, Mapping[str, date]]) -> Unreadable:
    """`options` has the readings of all dates in the column. The likely order keeps them closest together."""

    def spread(order: str) -> tuple[int, int]:
        days = [found[order] for found in options.values() if order in found]
        return (max(days) - min(days)).days, abs(min(days) - date.today()).days

    either = " or ".join(f"{day.day} {day:%B %Y}" for day in options[text].values())
    choice = Choice("date_order", min(_ORDERS, key=spread), tuple(_ORDERS.items()))
    return Unreadable(f"{quoted(text)} could be {either}.", ASK_DATE_ORDER, choice)


def ask_date_order(
    cells: Cells, column: str, doubtful: str, options: Mapping[str, Mapping[str, date]]
) -> None:
    """Once, at the first doubtful date, which is a cell of the column or its header."""
    doubt = _which_order(doubtful, options)
    rows = cells.rows[cells[column] == doubtful].tolist()
    message, remedy = doubt.args
    cells.problems.append(
        Problem(message, remedy, cells.name, next(iter(rows), None), column, choice=doubt.choice)
    )


def _every_period(days: Sequence[date], period_name: str) -> tuple[date, ...]:
    """The dates with the gaps between them filled: by month or week if they all fit that, else by day."""
    first, last = days[0], days[-1]
    daily = period_name.casefold() in ("day", "days")
    month_ends = all(day == date.max or (day + timedelta(1)).day == 1 for day in days)
    if not daily and (month_ends or {day.day for day in days} == {first.day} and first.day <= 28):
        months = range(first.year * 12 + first.month - 1, last.year * 12 + last.month)
        limits.refuse_large_network(1, len(months))
        given = {day.year * 12 + day.month - 1: day for day in days}
        if len(days) > 2 or len(months) <= 2:
            return tuple(given.get(m) or date(m // 12, m % 12 + 1, min(first.day, 28)) for m in months)
    step = 7 if not daily and all((day - first).days % 7 == 0 for day in days) else 1
    count = (last - first).days // step + 1
    limits.refuse_large_network(1, count)
    return tuple(first + timedelta(step * i) for i in range(count))


def tidy_periods(cells: Cells, calendar: Calendar) -> None:
    """Write the periods of another table as the demand's are written. A weekday stays one."""
    spelt = {text.casefold(): label for text, label in calendar.spelt.items()}
    texts = distinct(cells["period"])[1]
    limits.refuse_over(len(texts), 5 * limits.PERIODS, "periods", "Keep those of the demand.", cells.name)
    near = calendar.dates[len(calendar.dates) // 2] if calendar.dates else None
    order = (order_shown(texts, near) if near else "") or calendar.order

    def read(text: str) -> str:
        if (day := weekday_of(text)) is not None:
            if calendar.weekdays is None:
                raise Unreadable(f"{quoted(text)} is a weekday, but the periods have none.", ASK_WEEKDAYS)
            return SHORT[day]
        if not text or text.casefold() in spelt:
            return text and spelt[text.casefold()]
        kind = period_kind(text)
        if kind in ("number", "counted") and (number := _count(text)):
            return calendar.labels[number - 1] if number <= len(calendar.labels) else str(number)
        if kind == "date" and near and (options := date_readings(text, near)):
            return chosen_date(text, options, order)
        raise Unreadable(
            f"{quoted(text)} is not one of the demand's periods.", "Write it as the demand does."
        )

    rewrite(cells, ["period"], read)
    outside = (cells.positions("period", (*calendar.labels, *SHORT)) < 0) & (cells.accepted("period") != "")
    if outside.any():
        periods = listed(distinct(cells["period"][outside])[1])
        message = f"The demand has no period {periods}, so those rows are not used."
        cells.remark(message, column="period", severity="warning")
