"""A morning's files, looked over before anything is recorded."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.inputs.files.gathering import Sheet
from solver.inputs.files.sources import OPENING_SETTINGS, read_sheets
from solver.inputs.reading.remembered import nothing_remembered, recalled_settings
from solver.inputs.schema.problems import InputError, Problem, gravest_first
from solver.inputs.tables import factors as packed_factors
from solver.inputs.tables import history as packed
from solver.inputs.tables.cells import listed
from solver.inputs.tables.settings import UNUSED
from solver.plans.wording import amount, counted
from solver.routine.arrivals.doubts import Doubts, Expected, day_text, news_in, one_set_of_sales
from solver.routine.arrivals.sheets import KINDS, Arrival, Reader, file_kind, kind_by_name, likely_kind
from solver.routine.journal.book import NewEntry
from solver.routine.journal.journal import Journal
from solver.routine.journal.reports import report_draft
from solver.routine.journal.sales import days_of, is_news, sales_draft, sold_on

_MOST_DAYS = 366  # that one morning may pass
_THINGS = {"sales": "sales", "stock": "a stock count", "crates": "a crate count"}


@dataclass(frozen=True, eq=False)
class MorningReview:
    sheets: list[Arrival]
    day: date  # that will be planned
    problems: list[Problem]  # one with a choice is settled by an answer to its setting
    remembered: pd.DataFrame  # the choices, with this morning's
    _journal: Journal = field(repr=False)
    _drafts: list[NewEntry] = field(repr=False)
    _mark: str = field(repr=False)

    @property
    def ready(self) -> bool:
        return all(problem.severity != "error" for problem in self.problems)

    def record(self) -> None:
        """As one step of the journal, which `undo` takes back."""
        if not self.ready:
            raise InputError(problem for problem in self.problems if problem.severity == "error")
        if self._journal.mark != self._mark:
            message = "The journal has changed since these files were read."
            raise InputError(Problem(message, "Read them again."))
        self._journal.add(self._drafts)


class _Taken(NamedTuple):
    sheet: Sheet
    kind: str
    recalled: bool  # from an earlier morning
    told: bool  # by the planner


def review_morning(
    journal: Journal,
    files: Mapping[str, bytes | pd.DataFrame],
    taken_as: Mapping[str, str] | None = None,
    answers: Mapping[str, str] | None = None,
    day: date | None = None,
    remembered: pd.DataFrame | None = None,
) -> MorningReview:
    """`taken_as` gives one of `KINDS` for a file or a sheet. `day` replaces the likely day to plan."""
    doubts, remembered = Doubts(answers or {}), nothing_remembered() if remembered is None else remembered
    reader, today = Reader(journal.own_tables(), journal.names, doubts.answers, remembered), journal.today
    taken = [
        one
        for name, data in files.items()
        for one in _taken(name, _opened(name, data, reader, doubts), taken_as or {}, reader)
    ]
    kinds = {one.kind for one in taken}

    # Counts are read for the day to plan, which follows from the sales.
    dated = [
        reader.read(one.sheet, one.kind, today) if one.kind in ("sales", "delivered") else None
        for one in taken
    ]
    sales = one_set_of_sales([one for one in dated if one and one.kind == "sales" and len(one.rows)], doubts)
    day, sales = _day_to_plan(journal, sales, day, "sales" in kinds, doubts)
    arrivals = []
    for (sheet, kind, recalled, told), read in zip(taken, dated, strict=True):
        arrivals.append(arrival := replace(read or reader.read(sheet, kind, day), recalled=recalled))
        _check_kind(sheet, arrival, reader, doubts)
        remembered = reader.remember(remembered, sheet, arrival, told)

    drafts = [NewEntry("morning", day, day, f"Moved on to {day_text(day)}.")] if day > today else []
    drafts += _sales_drafts(journal, sales, arrivals, day, doubts)
    drafts += _report_drafts(journal, arrivals, day, doubts)
    end = journal.adopted.day + timedelta(journal.adopted.scenario.n_periods - 1)
    if day > max(today, end + timedelta(1)) and "stock" not in kinds:
        message = f"The plan ends on {end}, so the stock on {day} cannot be estimated."
        passing = "Nothing is taken as delivered after that"
        doubts.ask("no_count", message, "Add a stock count.", accept=passing)
    problems = [*(problem for one in arrivals for problem in one.problems), *doubts.problems]
    return MorningReview(arrivals, day, gravest_first(problems), remembered, journal, drafts, journal.mark)


def _opened(name: str, data: bytes | pd.DataFrame, reader: Reader, doubts: Doubts) -> list[Sheet]:
    if isinstance(data, pd.DataFrame):
        return [Sheet(name, name, data, None)]
    said = {setting: value for setting, value in doubts.answers.items() if setting in OPENING_SETTINGS}
    sheets, problems = read_sheets({name: data}, said, count_first=False)
    recalled = {
        setting: value
        for sheet in sheets
        for table in ("history", "stock")
        for setting, value in recalled_settings(reader.remembered, file_kind(sheet), table).items()
        if setting in OPENING_SETTINGS and setting not in said
    }
    if recalled:
        sheets, problems = read_sheets({name: data}, recalled | said, count_first=False)
    doubts.problems += problems
    return sheets


def _taken(name: str, sheets: list[Sheet], taken_as: Mapping[str, str], reader: Reader) -> Iterator[_Taken]:
    """One file's sheets, each with its kind."""
    for sheet in sheets:
        said = taken_as.get(sheet.source) or taken_as.get(name)
        kind, recalled = (said, False) if said else reader.kind_of(sheet)
        if (
            said
            and sheet.source not in taken_as
            and len(sheets) > 1
            and _is_aside(sheet, sheets, said, reader)
        ):
            kind = UNUSED
        if kind not in KINDS:
            remedy = f"Name one of: {', '.join(KINDS)}."
            raise InputError(Problem(f"A file cannot be taken as '{kind}'.", remedy))
        yield _Taken(sheet, kind, recalled, bool(said))


def _is_aside(sheet: Sheet, all_sheets: Sequence[Sheet], kind: str, reader: Reader) -> bool:
    """Of a workbook that is said to hold one kind, the sheets that look like another are not it."""
    fitting = [one for one in all_sheets if likely_kind(one, reader.names) == kind]
    return bool(fitting) and not any(one is sheet for one in fitting)


def _check_kind(sheet: Sheet, arrival: Arrival, reader: Reader, doubts: Doubts) -> None:
    if arrival.kind == UNUSED:
        doubts.warn("It is not used.", "If it should be, say what it holds.", arrival.source)
    elif {arrival.kind, kind_by_name(sheet.name)} == {"sales", "stock"} and not arrival.recalled:
        likely = likely_kind(sheet, reader.names)
        if likely != arrival.kind and reader.kind_of(sheet)[0] != arrival.kind:
            message = f"It is taken as {_THINGS[arrival.kind]}, but looks like {_THINGS[likely]}."
            remedy = "Check that the files are not mixed up."
            doubts.ask("kind", message, remedy, arrival.source, accept="It is taken as was said")


def _day_to_plan(
    journal: Journal, sales: pd.DataFrame, said: date | None, has_sales: bool, doubts: Doubts
) -> tuple[date, pd.DataFrame]:
    """And the sales of the days before it."""
    today, days, expected = journal.today, days_of(sales), Expected(journal, sales)
    day = said or (days[-1] if days else today) + timedelta(1)
    if not said and days and expected.has_only_begun(days[-1]):
        day = max([today, *(one for one in days if one < days[-1])]) + timedelta(1)
    if day <= today and not said:
        message = f"The last of these sales are of {day - timedelta(1)}, and the plan starts on {today}."
        answers = {"accept": f"They are taken as late sales, and {day_text(today)} is planned again"}
        if not is_news(sold_on(journal.book, days[0], days[-1]), sales).any():
            message += " They are in the journal already."
        doubts.ask("same_day", message, f"Give the sales of {today} or later.", **answers)
        day = today
    elif not 0 <= (day - today).days <= _MOST_DAYS:
        remedy = "Undo the mornings since." if day < today else "Check the dates, or begin a new journal."
        doubts.problems.append(Problem(f"The journal is at {today}, so {day} cannot be planned.", remedy))
        day = today
    elif not has_sales and day > today:
        message = f"There are no sales, and {day_text(day)} would be planned."
        passing = f"The sales from {day_text(today)} on are taken as forecast, until they come"
        doubts.ask("no_sales", message, f"Add the sales of {day_text(today)}.", accept=passing)
    elif days:
        expected.check(day, doubts)
    early = packed.between(sales, str(day), "9999")
    if len(early):
        total = amount(packed.quantities(early).sum(), journal.adopted.scenario.settings.unit)
        when = listed(list(map(day_text, days_of(early))), 3)
        what = f"{counted(len(early), 'line')} of {when}, with {total} in all"
        message = f"Left out: {what}, as that day is not yet over."
        doubts.warn(message, "Give them again with its other sales. If it is over, change the day to plan.")
    return day, packed.between(sales, "", str(day))


def _sales_drafts(
    journal: Journal, sales: pd.DataFrame, arrivals: Sequence[Arrival], day: date, doubts: Doubts
) -> list[NewEntry]:
    sheets, drafts = [one for one in arrivals if one.kind == "sales"], []
    source = ", ".join(one.source for one in sheets)
    news, late = news_in(journal, sales, doubts)
    if len(news):
        drafts.append(sales_draft(news, journal.firm_orders(news), source, late))
    if parts := [one.factors for one in sheets if one.factors is not None]:
        factors = packed_factors.joined(parts)
        dates = packed.texts(factors, "date")
        # Like the sales, they count for days that are over, and are not kept again for days that were known.
        wanted = np.isin(dates, list(map(str, days_of(news))))[packed.codes(factors, "date")]
        if wanted.any():
            words = f"Factors from the sales: {listed(packed.texts(factors, 'factor').tolist())}."
            drafts.append(NewEntry("factors", day, day, words, {"rows": factors[wanted]}, source))
    return drafts


def _report_drafts(
    journal: Journal, arrivals: Sequence[Arrival], day: date, doubts: Doubts
) -> list[NewEntry]:
    drafts, first = [], journal.days.first
    for one in arrivals:
        if one.kind in ("sales", UNUSED) or any(problem.severity == "error" for problem in one.problems):
            continue
        rows = one.rows
        if one.kind in ("stock", "crates") and one.days and not 0 <= (day - one.days[0]).days <= 1:
            message = f"This count is of {day_text(one.days[0])}, and {day_text(day)} is to be planned."
            remedy = "Give this morning's count, or check the sales and the day to plan."
            doubts.ask("count_date", message, remedy, one.source, accept="It is taken as this morning's")
        if one.kind == "delivered" and (old := rows["date"] < str(first)).any() and not old.all():
            rows = rows[~old]
        try:
            drafts.append(report_draft(one.kind, rows, journal.names, first, day, one.source))
        except InputError as error:
            doubts.problems += error.problems
        else:
            if one.kind == "stock":
                _check_count(journal, drafts[-1].parts["rows"], one.source, doubts)
    return drafts


def _check_count(journal: Journal, count: pd.DataFrame, source: str, doubts: Doubts) -> None:
    """A full count may leave out its zeros, and a spot count leaves out nearly everything."""
    scenario, named = journal.adopted.scenario, set(zip(count["site"], count["product"], strict=True))
    sites, products = np.array(scenario.sites.ids), np.array(scenario.products.ids)
    stocked = scenario.demand.any(axis=2) & (scenario.products.shelf_life > 1)
    stocked &= np.isin(sites, count["site"].unique())[:, None] & np.isin(products, count["product"].unique())
    shelves = ((sites[site], products[product]) for site, product in np.argwhere(stocked).tolist())
    if left_out := [shelf for shelf in shelves if shelf not in named]:
        example = listed([f"{product} at {site}" for site, product in left_out], 3)
        message = f"It has no line for {example}, where the estimate stays."
        doubts.problems.append(Problem(message, "Give 0 for a shelf that is empty.", source, severity="note"))
