"""A plan that was adopted for a day, kept with all that it takes to replay it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Floats, Tables
from solver.plans.editing import translated
from solver.plans.front.front import Solution
from solver.plans.plan import Plan
from solver.plans.week import visits_of
from solver.routine.journal.book import Book, NewEntry
from solver.routine.journal.business import FOR_THE_FORECAST, without_forecast
from solver.routine.journal.contents import Content, plan_from, plan_parts
from solver.routine.journal.entries import Entry
from solver.routine.journal.holdings import ids_of, positions
from solver.scenario.build import build_scenario
from solver.scenario.pins import with_pin_table
from solver.scenario.scenario import Scenario, Uncertainty

_PROMISED = ("expected_profit", "expected_waste", "availability", "profit", "waste", "trips")


def plan_draft(
    book: Book,
    scenario: Scenario,
    solution: Solution,
    objectives: Sequence[str],
    trade_off: Mapping[str, float] | None,
    ref: Mapping[str, Any] | None,
    mark: str,
) -> NewEntry:
    """Each table is a content of its own, as few of them change from one day to the next."""
    assert scenario.dates and scenario.uncertainty
    tables = {
        name: book.hold({"rows": table})
        for name, table in scenario.tables.items()
        if name not in FOR_THE_FORECAST
    }
    parts = plan_parts(solution.plan) | {"tables": tables, "products": scenario.products.ids}
    uncertainty, objectives = scenario.uncertainty, list(objectives or scenario.settings.objectives)
    parts |= {"demand": scenario.demand, "mean": uncertainty.mean, "spread": uncertainty.spread}
    measures = {
        name: float(value)
        for name, value in solution.measures.items()
        if (name in (*objectives, *_PROMISED) or name.startswith("weekly")) and np.isfinite(value)
    }
    day, ref = scenario.dates[0], dict(ref or {})
    details = {"trade_off": dict(trade_off or {}), "ref": ref, "mark": mark}
    details |= {"objectives": objectives, "measures": measures}
    words = f"Adopted a plan for {day:%a} {day}."
    if edits := " ".join(ref.get("edits", ())):
        words = f"Changed the plan for {day:%a} {day} by hand. {edits}"
    return NewEntry("plan", day, day, words, parts, details=details)


class Adopted:
    def __init__(self, book: Book, entry: Entry) -> None:
        self._book, self.entry, self.number = book, entry, entry.number
        self.day: date = entry.first
        self.objectives: tuple[str, ...] = tuple(entry.details["objectives"])
        self.measures: Mapping[str, float] = entry.details["measures"]
        self.trade_off: Mapping[str, float] = entry.details["trade_off"]
        self.ref: Mapping[str, Any] = entry.details["ref"]  # where the plan came from, in its keeper's terms

    @cached_property
    def _content(self) -> Content:
        return self._book.content(self.entry.content)

    @cached_property
    def plan(self) -> Plan:
        return plan_from(self._content)

    @cached_property
    def tables(self) -> Tables:
        """All but those that the forecast was made from."""
        return {name: self._book.content(key).frame() for name, key in self._content.plain["tables"].items()}

    @cached_property
    def scenario(self) -> Scenario:
        """With the forecast that it had, but without the sales that this was made from."""
        kept, tables = self._content, self.tables
        built = build_scenario(without_forecast(tables, tuple(kept.plain["products"]), self.day))
        uncertainty = Uncertainty(kept.array("mean"), kept.array("spread"))
        demand = kept.array("demand")
        built = replace(built, demand=demand, uncertainty=uncertainty, tables=tables, remarks=())
        # The forecast now shows on which days pins lapse.
        return with_pin_table(built, tables.get("pins", pd.DataFrame())) if built.pins else built

    def in_terms_of(self, today: Scenario) -> tuple[Scenario, Plan]:
        """Its scenario and its plan, with the shops, products, vehicles and crates that there are today."""
        old = self.scenario
        had, has = ((*ids_of(one), one.fleet.ids) for one in (old, today))
        if had == has:
            return old, self.plan
        own = {name: table for name, table in today.tables.items() if name not in ("stock", "inbound")}
        built = build_scenario(without_forecast(own, today.products.ids, self.day))
        site, product, crate, vehicle = map(positions, has, had)  # where each was, or -1

        def shelves(array: Floats, blank: float = 0.0) -> Floats:
            padded = np.pad(array, [(0, 1), (0, 1), *[(0, 0)] * (array.ndim - 2)], constant_values=blank)
            return padded[site][:, product]

        assert old.uncertainty
        days = np.arange(built.n_periods) % old.n_periods
        demand, mean, spread = (
            shelves(part)[..., days] for part in (old.demand, old.uncertainty.mean, old.uncertainty.spread)
        )
        opening = np.zeros(built.opening_stock.shape)
        opening[:, :, 0, 0] = shelves(old.opening_stock.sum(axis=(2, 3)))
        scenario = replace(built, demand=demand, uncertainty=Uncertainty(mean, spread), opening_stock=opening)
        plan = translated(self.plan, old, scenario)
        same_plants = today.n_plants == old.n_plants and (
            old.n_plants == 1 or (site[: old.n_plants] == range(old.n_plants)).all()
        )
        if (week := self.plan.week) and same_plants:
            stop, kind, box = (
                {int(was): now for now, was in enumerate(places)} for places in (site, vehicle, crate)
            )
            rounds = tuple(
                replace(one, stops=stops, vehicle=kind[one.vehicle])
                for one in week.rounds
                if one.vehicle in kind and (stops := tuple(stop[at] for at in one.stops if at in stop))
            )
            if (supply := week.supply) and supply.paths:
                supply = replace(supply, shares=supply.shares[:, product] * (product[:, None] >= 0))
            week = replace(
                week,
                rounds=rounds,
                runs=np.where(product[:, None] >= 0, week.runs[..., product, :], np.nan),
                buffers=np.where(
                    visits_of(rounds, len(site))[:, None], shelves(week.buffers, np.nan), np.nan
                ),
                planned_for=shelves(week.planned_for),
                crate=box.get(week.crate, 0),
                supply=supply,
            )
            plan = replace(plan, week=week)
        return scenario, plan

    def period_for(self, day: date) -> int:
        """The day's own period, or past the plan's end the last one on the same weekday."""
        period, count = (day - self.day).days, self.scenario.n_periods
        return period if period < count else max(range(period % 7, count, 7), default=count - 1)

    def reaches(self, day: date) -> bool:
        return (day - self.day).days < self.scenario.n_periods
