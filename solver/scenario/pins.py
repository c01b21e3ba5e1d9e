"""What a planner has fixed by hand, from the `pins` table and `must_visit`.

Where two rows disagree, the one of higher rank holds and the other gives way. Between equals it is an error.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from solver.inputs.schema.problems import InputError
from solver.inputs.schema.types import Bools, Floats, Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, quoted
from solver.inputs.tables.references import Ids
from solver.inputs.tables.weekdays import SHORT
from solver.scenario.forecasting.causes import build_causes
from solver.scenario.mornings import check_whole
from solver.scenario.production import with_production
from solver.scenario.rounds import vehicle_positions
from solver.scenario.scenario import FREE, Pins, Scenario

STOP_COLUMNS = ("visit", "vehicle", "number", "after")
_NO_ROW = -1

Cell = tuple[str, tuple[int, ...]]
"""A column, and a place in its array."""


def narrowness(cells: Cells) -> Ints:
    """[row]: 0 for each period, 1 for a weekday, and 2 for one period."""
    return (cells["period"] != "").astype(np.int64) + (cells.positions("period", SHORT) == UNKNOWN)


def periods_named(scenario: Scenario, text: str) -> Bools:
    """[period]: those that a tidy cell stands for."""
    if text in SHORT:
        return np.array(scenario.weekdays or [-1] * scenario.n_periods) == SHORT.index(text)
    return np.array([text in ("", label) for label in scenario.period_labels])


class PinRows:
    """Works out which row holds for each stop and load. Problems go to the table."""

    def __init__(self, scenario: Scenario, cells: Cells, rank: Ints, closed: Bools | None = None) -> None:
        """Where a retailer is `closed` [site, period], only a row for that date brings a vehicle."""
        self.closed = np.zeros((scenario.n_sites, scenario.n_periods), bool) if closed is None else closed
        self.scenario, self.cells, self.rank = scenario, cells, rank
        self.first = scenario.n_plants  # the first retailer
        self.gave_way: set[tuple[int, str, int]] = set()  # a row, its column, and the row that held
        self.site = cells.positions("site", scenario.sites.ids)
        self.product = cells.positions("product", scenario.products.ids)
        self.values = self._read()
        shapes = dict.fromkeys(STOP_COLUMNS, (scenario.n_sites, scenario.n_periods))
        shapes |= {"quantity": scenario.demand.shape} if (self.values["quantity"] >= 0).any() else {}
        self.holder = {column: np.full(shape, _NO_ROW, np.int32) for column, shape in shapes.items()}
        self._lay_out()
        self._settle_stops()
        for period in np.flatnonzero((self.holder["after"] >= 0).any(axis=0)).tolist():
            self._settle_order(period)

    def array(self, column: str) -> Floats:
        return np.append(self.values[column], FREE)[self.holder[column]]

    def _read(self) -> dict[str, Floats]:
        """Each row's value, or FREE."""
        cells, visit = self.cells, self.cells.accepted("visit")
        values = {
            "visit": np.where(visit == "", FREE, visit == "yes"),
            "vehicle": vehicle_positions(cells, self.scenario.fleet.ids),
            "number": np.nan_to_num(cells.given("number")) - 1,
            "after": cells.positions("after", self.scenario.sites.ids),
            "quantity": np.nan_to_num(cells.given("quantity"), nan=FREE),
        }
        fault = ("The plant is not a stop: only its output can be pinned.", "Name a retailer, or clear this.")
        at_plant = (self.site >= 0) & (self.site < self.first)
        for column in STOP_COLUMNS:
            cells.flag(at_plant & (values[column] >= 0), column, *fault)
            values[column] = np.where(self.site >= self.first, values[column], FREE)
        itself = (values["after"] == self.site) & (self.site >= self.first)
        cells.flag(itself, "after", "A stop cannot follow itself.", "Name the stop before it.")
        values["after"][itself] = FREE
        return {column: np.maximum(value, FREE).astype(float) for column, value in values.items()}

    def _lay_out(self) -> None:
        texts, scenario = self.cells["period"], self.scenario
        named = {text: periods_named(scenario, text) for text in set(texts)}
        open_ = replace(scenario, pins=None).may_visit
        known, lasting = (self.site >= 0) & (self.product != UNKNOWN), narrowness(self.cells) < 2
        for column, holder in self.holder.items():
            values = self.values[column]
            rank = 2 * self.rank + ((self.product >= 0) & (column == "quantity"))
            rows = np.flatnonzero(known & (values >= 0))
            for row in rows[np.argsort(rank[rows], kind="stable")].tolist():
                site, product, periods = self.site[row], self.product[row], named[texts[row]]
                if not texts[row] and site >= self.first and column in ("visit", "quantity") and values[row]:
                    periods = periods & open_[site]
                if lasting[row] and (column == "after" or (column in ("visit", "quantity") and values[row])):
                    periods = periods & ~self.closed[int(values[row]) if column == "after" else site]
                place = holder[site]
                if column == "quantity" and product != EACH:
                    place = place[product]
                for other in set(place[..., periods].ravel().tolist()) - {_NO_ROW}:
                    if values[other] != values[row] and rank[other] == rank[row]:
                        message = f"Row {self.cells.rows[other]} pins this to {self.cells[column][other]}."
                        self._refuse(row, column, message)
                    elif values[other] != values[row]:
                        self.gave_way.add((other, column, row))
                place[..., periods] = row

    def _refuse(self, row: int, column: str, message: str) -> None:
        fault = (message, "Change or delete one of them.")
        self.cells.flag(np.arange(len(self.cells)) == row, column, *fault)

    def _row(self, cell: Cell) -> int:
        return int(self.holder[cell[0]][cell[1]])

    def _value(self, column: str, *place: int) -> int:
        row = self._row((column, place))
        return FREE if row == _NO_ROW else int(self.values[column][row])

    def _settle(self, rivals: Sequence[Cell], message: str) -> None:
        """They cannot all hold. The first of the lowest rank gives way."""
        rows = [self._row(cell) for cell in rivals]
        if _NO_ROW in rows:
            return
        weakest, strongest = int(self.rank[rows].argmin()), rows[self.rank[rows].argmax()]
        column, place = rivals[weakest]
        if self.rank[strongest] == self.rank[rows[weakest]]:
            others = sorted({int(self.cells.rows[row]) for row in rows if row != rows[weakest]})
            where = f" See row {', '.join(map(str, others))}." if others else ""
            self._refuse(rows[weakest], column, message + where)
        self.gave_way.add((rows[weakest], column, strongest))
        self.holder[column][place] = _NO_ROW

    def _settle_stops(self) -> None:
        if "quantity" in self.holder:
            unvisited = (self.array("visit") == 0)[:, None]
            for site, product, period in np.argwhere(unvisited & (self.array("quantity") > 0)).tolist():
                rivals = [("quantity", (site, product, period)), ("visit", (site, period))]
                self._settle(rivals, "Goods are pinned to a stop that is pinned not to be visited.")
        # A number goes with the type in its own row.
        own_type = np.append(self.values["vehicle"], FREE)[self.holder["number"]]
        for place in map(tuple, np.argwhere((own_type >= 0) & (own_type != self.array("vehicle")))):
            self.gave_way.add((self._row(("number", place)), "number", self._row(("vehicle", place))))
            self.holder["number"][place] = _NO_ROW

    def _settle_order(self, period: int) -> None:
        names, follower = self.scenario.sites.names, dict[int, int]()
        after, visit = (self.array(column)[:, period].astype(int) for column in ("after", "visit"))
        for site in np.flatnonzero((after >= self.first) & (visit != 0)).tolist():
            link, before = ("after", (site, period)), int(after[site])
            if visit[before] == 0:
                message = f"The stop before, {quoted(names[before])}, is pinned not to be visited."
                self._settle([link, ("visit", (before, period))], message)
            if before in follower:
                message = f"Two stops are pinned straight after {quoted(names[before])}."
                self._settle([link, ("after", (follower[before], period))], message)
            if self._row(link) != _NO_ROW:
                follower[before] = site
        for site in follower.values():
            self._settle_chain(site, period)

    def _settle_chain(self, last: int, period: int) -> None:
        """Goes back along the stops that are pinned before this one."""
        links: list[Cell] = []
        site = last
        for _ in range(self.scenario.n_sites):
            if (before := self._value("after", site, period)) < self.first:
                return
            links.append(("after", (site, period)))
            site = before
            if site == last:
                self._settle(links, "The stops are pinned after each other in a circle.")
            for column in ("vehicle", "number"):
                ends = {self._value(column, end, period) for end in (last, site)}
                if len(ends - {FREE}) == 2:
                    rivals = [*links, (column, (last, period)), (column, (site, period))]
                    message = f"This follows {quoted(self.scenario.sites.names[site])}, on another vehicle."
                    self._settle(rivals, message)
            if self._row(links[-1]) == _NO_ROW or site == last:
                return


def unpinned(scenario: Scenario) -> Scenario:
    """Without any pin or `must_visit`. Its tables are left as they are."""
    if (pins := scenario.pins) is None:
        return scenario
    return _with_limits(replace(scenario, pins=None), pins.minimum, pins.capacity)


def _with_limits(scenario: Scenario, least: Floats, most: Floats) -> Scenario:
    """Both are [plant, product, period]."""
    each = zip(scenario.productions, least, most, strict=True)
    return with_production(scenario, [replace(one, minimum=low, capacity=high) for one, low, high in each])


def closed_days(scenario: Scenario, events: Cells) -> Bools:
    """[site, period]"""
    closed = np.zeros((scenario.n_sites, scenario.n_periods), bool)
    if len(events) and scenario.dates:
        ids = Ids(scenario.sites.ids, scenario.products.ids, (), scenario.n_plants)
        closed[scenario.n_plants :] = build_causes(events, ids, {}, scenario.dates).closed.all(axis=2).T
    return closed


def with_pin_table(scenario: Scenario, table: pd.DataFrame) -> Scenario:
    """With this tidy table as its pins. Nothing else is built again, so it is quick."""
    cells = Cells.of("pins", table)
    tables = {name: frame for name, frame in {**scenario.tables, "pins": table}.items() if len(frame)}
    closed = closed_days(scenario, Cells.of("events", tables.get("events", [])))
    # A journal keeps only the forecast.
    if scenario.uncertainty and not {"demand", "history"} & tables.keys():
        closed[scenario.n_plants :] = ~scenario.uncertainty.mean[scenario.n_plants :].any(axis=1)
    pinned = with_built_pins(scenario, cells, Cells.of("retailers", tables["retailers"]), closed)
    if any(problem.severity == "error" for problem in cells.problems):
        raise InputError(cells.problems)
    remarks = (*(remark for remark in scenario.remarks if remark.table != "pins"), *cells.problems)
    return replace(pinned, tables=tables, remarks=remarks)


def with_built_pins(scenario: Scenario, cells: Cells, retailers: Cells, closed: Bools) -> Scenario:
    """A pinned output also becomes that period's minimum and capacity, which every method minds."""
    scenario = unpinned(scenario)
    regular = np.append([False] * scenario.n_plants, retailers["must_visit"] == "yes")
    if not len(cells) and not regular.any():
        return scenario
    check_whole(cells, scenario.settings)
    rows = PinRows(scenario, cells, narrowness(cells), closed)
    visit, vehicle, number, after = (rows.array(column).astype(np.int64) for column in STOP_COLUMNS)
    quantity, first = np.broadcast_to(np.nan, scenario.demand.shape), scenario.n_plants
    least, most = (
        np.array([getattr(one, name) for one in scenario.productions]) for name in ("minimum", "capacity")
    )
    if "quantity" in rows.holder:
        quantity = np.where(rows.holder["quantity"] == _NO_ROW, np.nan, rows.array("quantity"))
        _remark_on_quantities(scenario, rows)
        quantity[:first][_decided(scenario)] = np.nan
        scenario = _with_limits(scenario, np.fmax(least, quantity[:first]), np.fmin(most, quantity[:first]))
        visit[first:][(quantity[first:] > 0).any(axis=1)] = 1
    must_visit = regular[:, None] & scenario.may_visit & ~closed & (visit == FREE)
    for column in (vehicle, number, after):
        column[visit == 0] = FREE
    pins = Pins(np.where(must_visit, 1, visit), vehicle, number, after, quantity, must_visit, least, most)
    return replace(scenario, pins=pins)


def _decided(scenario: Scenario) -> Bools:
    """[plant, product, period]: the runs that lie within their lead time."""
    return np.arange(scenario.n_periods) < np.array([one.lead_time for one in scenario.productions])


def _remark_on_quantities(scenario: Scenario, rows: PinRows) -> None:
    cells, holder = rows.cells, rows.holder["quantity"]
    each = (rows.product == EACH) & (rows.values["quantity"] > 0) & (scenario.n_products > 1)
    fault = ("No product is named, so this is the quantity of each.", "Name the product, if you mean one.")
    cells.flag(each, "product", *fault, "warning")
    decided = holder[: scenario.n_plants][_decided(scenario)]
    late = np.isin(np.arange(len(cells)), decided) & (narrowness(cells) == 2)
    note = ("This run lies within the lead time, so the pin is not used.", "Its output is given as inbound.")
    cells.flag(late, "quantity", *note, "note")
