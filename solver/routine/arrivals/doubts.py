"""What is missing or odd in a morning's sales, and so which day is to be planned."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import Choice, Problem
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import listed
from solver.plans.wording import amount, counted
from solver.routine.actual import actual_sales
from solver.routine.arrivals.sheets import Arrival
from solver.routine.journal.business import column
from solver.routine.journal.journal import Journal
from solver.routine.journal.sales import (
    NO_SALES,
    days_of,
    is_news,
    late_lines,
    latest,
    rows_in,
    sold_on,
    with_quantities,
)

SURE_TO_SELL = 5.0  # units forecast, from which a shop without a line has not just had a quiet day
_BEGUN = 0.3  # of the forecast, below which the last of several days has only begun
_ODD = 3.0  # times the forecast, or as many times less
_LOOKED_AT = 62  # days
_LATE_SHARE = 0.5  # of what was known, below which lines may be late ones
_LATE = {"add": "They are added, as late sales", "replace": "The new figures take the place of the old"}


@dataclass
class Doubts:
    """A doubt is an error until it is answered, and from then on a warning."""

    answers: Mapping[str, str]
    problems: list[Problem] = field(default_factory=list)

    def ask(self, setting: str, message: str, remedy: str, source: str | None = None, **answers: str) -> str:
        """The answer, or "" while there is none. The first is the likely one, which "accept" stands for."""
        said = self.answers.get(setting, "")
        answer = said if said in answers else next(iter(answers)) if said == "accept" else ""
        severity: Literal["error", "warning"] = "warning" if answer else "error"
        choice = Choice.of(setting, answer or next(iter(answers)), **answers)
        remedy = f"{answers[answer]}." if answer else remedy
        self.problems.append(Problem(message, remedy, source, severity=severity, choice=choice))
        return answer

    def assume(self, setting: str, message: str, **answers: str) -> str:
        """The first answer, unless another is given."""
        answer = self.answers[setting] if self.answers.get(setting) in answers else next(iter(answers))
        choice = Choice.of(setting, answer, **answers)
        self.problems.append(Problem(message, f"{answers[answer]}.", severity="warning", choice=choice))
        return answer

    def warn(self, message: str, remedy: str = "", source: str | None = None) -> None:
        self.problems.append(Problem(message, remedy, source, severity="warning"))


def day_text(day: date) -> str:
    return f"{day:%a} {day}"


def one_set_of_sales(sheets: Sequence[Arrival], doubts: Doubts) -> pd.DataFrame:
    """A day, shop and product that several files have counts once."""
    sales = NO_SALES
    for number, sheet in enumerate(sheets):
        new, row = sheet.rows, rows_in(sales, sheet.rows)
        if (both := row >= 0).any():
            before, after = packed.quantities(sales)[row] * both, packed.quantities(new)
            days = listed(list(map(day_text, days_of(new[both]))), 3)
            others = listed([one.source for one in sheets[:number] if (rows_in(one.rows, new) >= 0).any()])
            if differing := int((both & (before != after)).sum()):
                message = f"It gives other figures than {others} for {counted(differing, 'line')} of {days}."
                remedy = "Say whether it corrects them, or is another till's."
                answers = {
                    "replace": "The later file corrects the earlier",
                    "add": "They are added up, as two tills'",
                }
                if doubts.ask("overlap", message, remedy, sheet.source, **answers) == "add":
                    new = with_quantities(new, before + after)
            else:
                message = f"Its sales of {days} are in {others} too, and count once."
                doubts.problems.append(Problem(message, table=sheet.source, severity="note"))
        sales = latest([sales, new])
    return sales


def news_in(journal: Journal, sales: pd.DataFrame, doubts: Doubts) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows that the journal lacks or has otherwise, and the late lines that were added to get them."""
    if not (days := days_of(sales)):
        return sales, NO_SALES
    known = sold_on(journal.book, days[0], days[-1])
    row, after = rows_in(known, sales), packed.quantities(sales)
    if (row < 0).all():
        return latest([sales]), NO_SALES
    before = packed.quantities(known)[row] * (row >= 0)
    news, added = is_news(known, sales), np.zeros(len(sales))
    for late in late_lines(journal.book, days[0], days[-1]):  # neither they nor the day without them are news
        amounts = packed.quantities(late)[at := rows_in(late, sales)] * (at >= 0)
        news &= (at < 0) | (amounts != after)
        added += amounts
    news &= (added == 0) | (after + added != before)
    changed = news & (row >= 0) & (before != after)
    adding, settled = changed & _are_late(known, sales, before), np.zeros(len(sales), bool)
    for rows, likely in ((adding, "add"), (changed & ~adding, "replace")):
        if rows.any():
            day, shop, product = sales[rows].iloc[0][list(packed.KEYS)]
            line = (
                f"{after[rows][0]:g} of {product or 'it'} at {shop} on {day}, which had {before[rows][0]:g}"
            )
            message = f"The journal has other figures for {counted(rows.sum(), 'line')}, such as {line}."
            answers = {likely: _LATE[likely]} | _LATE
            settled |= rows & (doubts.assume("late_lines", message, **answers) == "add")
    ran_out = packed.sold_out(sales) | (settled & packed.sold_out(known)[row])
    whole = with_quantities(sales, after + before * settled)
    whole = whole.assign(sold_out=packed.categorical(ran_out.astype(np.int8), ["", "yes"]))
    return latest([whole[news]]), latest([sales[settled]])


def _are_late(known: pd.DataFrame, sales: pd.DataFrame, before: Floats) -> Bools:
    """Small figures that come without the rest of their day are more sales, and no new export of it."""
    after, day = packed.quantities(sales), packed.codes(sales, "date")
    had = np.bincount(packed.codes(known, "date"), packed.quantities(known))
    had = had[packed.texts(known, "date").get_indexer(packed.texts(sales, "date"))]
    shop_day = day.astype(np.int64) * len(packed.texts(sales, "retailer")) + packed.codes(sales, "retailer")
    repeats_a_line = np.isin(shop_day, shop_day[(before > 0) & (after >= _LATE_SHARE * before)])
    small_day = np.bincount(day, after)[day] < _LATE_SHARE * had[day]
    return np.asarray((after != 0) & ~repeats_a_line & small_day)


class Expected:
    """The sales of the days from the journal's today on, beside their forecast."""

    def __init__(self, journal: Journal, sales: pd.DataFrame) -> None:
        self._journal, self._sales, self._plan = journal, sales, journal.adopted
        self._scenario = self._plan.scenario
        self._shops = slice(self._scenario.n_plants, None)

    def forecast(self, day: date) -> Floats:
        """[shop], without firm orders, which need no till, and without shops that have shut or gone since."""
        scenario, period = self._scenario, self._plan.period_for(day)
        assert scenario.uncertainty
        mean = (scenario.uncertainty.mean - scenario.firm)[scenario.n_plants :, :, period].sum(axis=1)
        events = self._journal.own_tables().get("events", pd.DataFrame())
        rows = zip(*(column(events, name) for name in ("date", "retailer", "product", "event")), strict=True)
        shut = {
            shop for when, shop, product, event in rows if (when, product, event) == (str(day), "", "closed")
        }
        shops = scenario.sites.ids[self._shops]
        is_open = np.isin(shops, self._journal.names.sites) & ~np.isin(shops, list(shut)) & ("" not in shut)
        return mean * is_open

    def sold(self, day: date) -> tuple[Floats, Bools]:
        """[shop]: how much, and whether it has a line, here or in the journal."""
        lines = packed.between(self._sales, str(day), str(day + timedelta(1)))
        tills = actual_sales(self._scenario, day, 1, latest([sold_on(self._journal.book, day, day), lines]))
        return tills.sold[self._shops, :, 0].sum(axis=1), tills.reported[self._shops, 0, 0]

    def has_only_begun(self, day: date) -> bool:
        """Beside a day before it that is whole."""
        before = day - timedelta(1)
        while before > self._journal.today and self.forecast(before).sum() < SURE_TO_SELL:
            before -= timedelta(1)
        if before < self._journal.today:
            return False
        shares = [self.sold(one)[0].sum() / max(self.forecast(one).sum(), 1e-9) for one in (before, day)]
        return bool(shares[1] < _BEGUN * min(shares[0], 1.0))

    def check(self, until: date, doubts: Doubts) -> None:
        first, missing, unit = self._journal.today, [], self._scenario.settings.unit
        for day in (first + timedelta(day) for day in range(min((until - first).days, _LOOKED_AT))):
            (sold, heard), forecast = self.sold(day), self.forecast(day)
            due = forecast >= SURE_TO_SELL
            if not heard.any():
                missing += [day] * bool(forecast.sum() >= SURE_TO_SELL)
                continue
            if (silent := due & ~heard).any():
                names = listed(np.array(self._scenario.sites.names[self._shops])[silent].tolist())
                message = f"{day_text(day)} has sales from only {heard.sum()} of {(due | heard).sum()} shops"
                message += f", and is missing {names}."
                doubts.warn(message, "They are taken to have sold as forecast, until their sales come.")
            firm = self._scenario.firm[self._shops, :, self._plan.period_for(day)].sum(axis=1)
            total, wanted = sold[heard].sum(), (forecast + firm)[heard].sum()
            if wanted >= 10 * SURE_TO_SELL and not wanted / _ODD <= total <= wanted * _ODD:
                message = f"{day_text(day)} has sales of {amount(total, unit)}"
                message += f", where {amount(round(wanted), unit)} were forecast."
                doubts.warn(message, "Check that these are the whole day's sales, and in the usual units.")
        if missing:
            days = listed(list(map(day_text, missing)), 4)
            message = f"There are no sales for {days}, and {day_text(until)} would be planned."
            remedy = "Add them, or check the dates and the day to plan."
            passing = "Those days are taken as forecast, until their sales come"
            doubts.ask("missing_days", message, remedy, forecast=passing)
