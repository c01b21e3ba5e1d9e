"""One business's line of days. Entries are only added, and all else is worked out from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables import factors as packed_factors
from solver.inputs.tables import history as packed
from solver.inputs.tables.edit import Change, apply_changes
from solver.plans.front.front import Solution
from solver.plans.lead_times import inbound_after
from solver.routine.journal.adopted import Adopted, plan_draft
from solver.routine.journal.book import Book, NewEntry
from solver.routine.journal.business import Register, day_by_day, horizon_of, seen_from, with_rows
from solver.routine.journal.contents import key_of
from solver.routine.journal.days import Days
from solver.routine.journal.edits import edit_drafts
from solver.routine.journal.entries import Entry, Store
from solver.routine.journal.holdings import SHELF, frame_of, positions, summed
from solver.routine.journal.replay import Morning, planned_day
from solver.routine.journal.reports import REPORTS, as_table_rows, report_draft
from solver.routine.journal.room import with_room
from solver.routine.journal.sales import days_of, latest
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario

T = TypeVar("T")
_NO_NEWS = ("plan", "choices")  # the kinds of entry that change nothing for today's plan


class Journal:
    """What was planned and reported, day after day. `by` signs the entries that are added."""

    def __init__(self, store: Store, by: str = "") -> None:
        self.book = Book(store, by)
        self._plans: dict[int, Adopted] = {}
        self._known: dict[str, Any] = {}

    @property
    def in_force(self) -> list[Entry]:
        """The entries that have not been undone."""
        return self.book.in_force

    @property
    def is_empty(self) -> bool:
        return not self.book.of_kind("plan")

    @property
    def today(self) -> date:
        """The day that is being planned."""
        if self.is_empty:
            raise InputError(Problem("The journal is empty.", "Begin it by adopting a plan."))
        return self.book.of_kind("morning")[-1].first

    @property
    def adopted(self) -> Adopted:
        """The plan in force."""
        return self.days.plan_for(self.today)

    @property
    def carried_out(self) -> Adopted:
        """Yesterday's, or on the first day today's."""
        return self.days.plan_for(self.today - timedelta(1))

    @property
    def mark(self) -> str:
        """Changes with everything that bears on today's plan."""
        return key_of(repr([(entry.number, entry.at) for entry in self._news]))

    @property
    def needs_plan(self) -> bool:
        # The first plan is made before there is a mark.
        marks = (self.mark, "") if all(entry.step == 1 for entry in self._news) else (self.mark,)
        return self.adopted.day < self.today or self.adopted.entry.details["mark"] not in marks

    @property
    def since_plan(self) -> list[Entry]:
        return [entry for entry in self._news if entry.number > self.adopted.number]

    @property
    def _news(self) -> list[Entry]:
        return [entry for entry in self.in_force if entry.kind not in _NO_NEWS]

    @property
    def days(self) -> Days:
        return self._once("days", lambda: Days(self.book, self.today, self._adopted))

    @property
    def names(self) -> Register:
        def names() -> Register:
            own = dict(self.own_tables())
            if "products" not in own:
                own["products"] = pd.DataFrame({"product": self.adopted.scenario.products.ids})
            return Register.of(own)

        return self._once("names", names)

    def begin(
        self,
        scenario: Scenario,
        solution: Solution,
        objectives: Sequence[str] = (),
        trade_off: Mapping[str, float] | None = None,
        ref: Mapping[str, Any] | None = None,
    ) -> None:
        """With a scenario that is planned from past sales, and the plan for its first day."""
        if not scenario.is_forecast or not scenario.dates:
            remedy = "Give it a history in place of its demand, or use next-horizon."
            raise InputError(Problem("This scenario is not planned from past sales.", remedy))
        if not self.is_empty:
            raise InputError(Problem("This journal has begun already.", "Adopt the plan, or begin another."))
        day = scenario.dates[0]
        drafts = edit_drafts({}, scenario.tables, day, scenario)
        drafts.append(NewEntry("morning", day, day, f"Began on {day:%a} {day}."))
        self.add([*drafts, plan_draft(self.book, scenario, solution, objectives, trade_off, ref, "")])

    def adopt(
        self,
        scenario: Scenario,
        solution: Solution,
        objectives: Sequence[str] = (),
        trade_off: Mapping[str, float] | None = None,
        ref: Mapping[str, Any] | None = None,
        mark: str | None = None,
    ) -> None:
        """As today's plan. `mark` is the journal's at the time when the scenario was taken from it."""
        first = scenario.dates[0] if scenario.dates and scenario.is_forecast else None
        if first != self.today:
            starts = f"starts on {first}" if first else "has no forecast"
            message = f"This plan {starts}, and the day to plan is {self.today}."
            raise InputError(Problem(message, "Plan the day again."))
        self.add([plan_draft(self.book, scenario, solution, objectives, trade_off, ref, mark or self.mark)])

    def report(self, kind: str, rows: Any, source: str = "") -> Entry:
        """See `REPORTS`. The rows are a frame, or a list of dicts."""
        return self.add([report_draft(kind, rows, self.names, self.days.first, self.today, source)])[0]

    def differences(self, tables: Tables, *, whole: bool = True) -> list[str]:
        """The tables that `change` would change."""
        return [name for draft in self._edits(tables, whole) for name in draft.details["tables"]]

    def change(self, tables: Tables, *, whole: bool = False) -> list[Entry]:
        """Takes in edited tidy tables of today. One that is empty, or that a `whole` set lacks, goes."""
        return self.add(self._edits(tables, whole))

    @property
    def can_undo(self) -> bool:
        return len(self.book.of_kind("morning")) > 1

    def undo(self, entry: Entry | None = None) -> None:
        """One entry, or by default the last morning.

        A morning goes with its files, its plans and all later mornings. What else was reported stays.
        """
        mornings = self.book.of_kind("morning")
        entry = entry or mornings[-1]
        if entry not in self.in_force or entry.step == 1:
            why = "It is undone already." if entry.step > 1 else "The journal's beginning cannot be undone."
            raise InputError(Problem(why, "Report what is right in its place."))
        gone = [entry]
        if entry.kind == "morning":
            steps = {morning.step for morning in mornings if morning.number >= entry.number}
            gone = [
                one
                for one in self.in_force
                if (one.step in steps and one.kind != "choices")
                or (one.kind in ("plan", "opening") and one.number > entry.number)
            ]
        details = {"numbers": [one.number for one in gone]}
        self.add([NewEntry("undo", entry.first, entry.last, f"Undone: {entry.words}", details=details)])

    def add(self, drafts: Sequence[NewEntry]) -> list[Entry]:
        """As one step."""
        entries = self.book.add(drafts)
        if any(entry.kind not in _NO_NEWS for entry in entries):
            self._known.clear()
        self._known.pop("days", None)
        return entries

    def scenario(self) -> Scenario:
        """Today's."""
        tables, remarks = self._tables()
        found = build_scenario(tables)
        return replace(found, remarks=(*remarks, *found.remarks))

    def tables(self) -> Tables:
        """Today's, with all that was reported."""
        return self._tables()[0]

    def _tables(self) -> tuple[Tables, list[Problem]]:
        tables, today = dict(self.own_tables()), self.today
        tables["history"] = history = self._once("history", lambda: self._merged("history", "sales", latest))
        tables["factors"] = self._once(
            "factors", lambda: self._merged("all_factors", "factors", packed_factors.joined)
        )
        tables |= self.morning().held.tables(self.own_tables(), self.names)
        tables["inbound"] = self._inbound()
        if today != packed.first_day_to_plan(history, ""):
            tables = dict(apply_changes(tables, [Change.of_setting("start", str(today))]))
        return with_room({name: table for name, table in tables.items() if len(table)}, self.names, today)

    def own_tables(self) -> Tables:
        """Without the sales, the factors and what the morning finds."""
        return self._once("own", self._own_tables)

    def morning(self) -> Morning:
        return self._once("morning", lambda: self.days.morning(self.today, self.names))

    def stock(self) -> pd.DataFrame:
        """This morning's, with the day on which each lot was made where the product has a shelf life."""
        stock, lives = self.morning().held.stock, self.names.lives
        made = [
            str(self.today - timedelta(age)) if np.isfinite(lives.get(product, np.inf)) else ""
            for product, age in zip(stock["product"], stock["age"], strict=True)
        ]
        return stock.assign(age=stock["age"].astype(int), made=made)

    def planned_deliveries(self, day: date) -> pd.DataFrame:
        adopted = self.days.plan_for(day)
        scenario, loads = adopted.scenario, planned_day(adopted, max(day, adopted.day))[0].loads
        cells = (np.array(scenario.sites.ids)[loads.site], np.array(scenario.products.ids)[loads.product])
        rows = frame_of(list(zip(*cells, loads.quantity[:, 0], strict=True)), [*SHELF, "quantity"])
        return summed(rows, SHELF).rename(columns={"site": "retailer"})

    def firm_orders(self, sales: pd.DataFrame) -> Floats:
        """For each row of packed sales: the order that the day's plan knew, or that was reported since."""
        firm, days = np.zeros(len(sales)), packed.codes(sales, "date")
        for day in (day for day in days_of(sales) if day >= self.days.first):
            adopted, rows = self.days.plan_for(day), days == packed.texts(sales, "date").get_loc(str(day))
            if "firm_orders" in adopted.tables:
                scenario = adopted.scenario
                site = positions(sales["retailer"][rows].astype(str), scenario.sites.ids)
                product = positions(sales["product"][rows].astype(str), scenario.products.ids)
                known = (site > 0) & ((product >= 0) | (scenario.n_products == 1))  # which need not be named
                firm[rows] = scenario.firm[site, product, adopted.period_for(day)] * known
        if len(orders := self.own_tables().get("firm_orders", pd.DataFrame())):
            keys = [name for name in packed.KEYS if name in orders]
            dated = sales[keys].astype(str).merge(orders.drop_duplicates(keys), "left", keys)["quantity"]
            said = dated.notna().to_numpy() & (sales["date"].astype(str) >= str(self.days.first)).to_numpy()
            firm[said] = dated[said].astype(float)
        return firm

    def _once(self, name: str, work: Callable[[], T]) -> T:
        if name not in self._known:
            self._known[name] = work()
        return self._known[name]  # type: ignore[no-any-return]

    def _adopted(self, entry: Entry) -> Adopted:
        return self._plans.setdefault(entry.number, Adopted(self.book, entry))

    def _edits(self, tables: Tables, whole: bool) -> list[NewEntry]:
        now = self.tables()
        given = {**dict.fromkeys(now if whole else (), pd.DataFrame()), **tables}
        if not len(given.get("history", now["history"])) or len(given.get("demand", ())):
            message = "The journal plans from past sales, and these tables do not."
            raise InputError(Problem(message, "Give a history, and no demand."))
        return edit_drafts(now, given, self.today)

    def _own_tables(self) -> Tables:
        said: dict[str, list[Entry]] = {}
        for entry in self.in_force:
            if entry.kind == "table":
                said[entry.details["tables"][0]] = [entry]
            elif entry.kind in REPORTS and REPORTS[entry.kind].table:
                said.setdefault(REPORTS[entry.kind].table, []).append(entry)
        tables = {}
        for name, entries in said.items():
            frames = [self.book.content(entry.content).frame() for entry in entries]
            table = frames.pop(0) if entries[0].kind == "table" else None
            if frames and name == "firm_orders":
                table, frames = table if table is None else day_by_day(table), list(map(day_by_day, frames))
            if frames:
                table = with_rows(table, *as_table_rows(entries[-1].kind, pd.concat(frames)))
            assert table is not None
            tables[name] = table
        horizon = horizon_of(tables)
        tables = {name: seen_from(tables[name], said[name][0].first, self.today, horizon) for name in tables}
        return {name: table for name, table in tables.items() if len(table)}

    def _merged(
        self, whole: str, more: str, merge: Callable[[list[pd.DataFrame]], pd.DataFrame]
    ) -> pd.DataFrame:
        entries = self.book.of_kind(whole, more)
        start = max((index for index, entry in enumerate(entries) if entry.kind == whole), default=0)
        entries = [entry for entry in entries[start:] if entry.content]
        return self.book.merged(entries, merge) if entries else pd.DataFrame()

    def _inbound(self) -> pd.DataFrame:
        """What the plan in force knew to be on its way, has started or has sent by trunk, unless the table
        was edited since.
        """
        adopted, own = self.adopted, self.own_tables().get("inbound", pd.DataFrame())
        if any(entry.kind == "table" and "inbound" in entry.details["tables"] for entry in self.since_plan):
            return own
        if (
            not len(own)
            and not {"inbound", "trunks"} & adopted.tables.keys()
            and "lead_time" not in adopted.tables.get("production", ())
        ):
            return own
        rows = inbound_after(adopted.scenario, adopted.plan, (self.today - adopted.day).days)
        if len(own):
            beyond = own[own["period"] >= str(adopted.day + timedelta(adopted.scenario.n_periods))]
            rows = pd.concat([rows, beyond], ignore_index=True).fillna("")
        return rows
