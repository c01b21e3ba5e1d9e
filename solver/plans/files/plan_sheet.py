"""The columns of one table of a user's plan, as indices and amounts, with the faults in their cells."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.inputs.tables.cells import EACH, UNKNOWN, Cells, Texts, convert, distinct, listed, quoted
from solver.inputs.tables.names import did_you_mean, squash
from solver.inputs.tables.numerals import Unreadable, marks_shown, readings
from solver.inputs.tables.values import read_time
from solver.scenario.hours import DAY, minutes_of
from solver.scenario.scenario import Scenario

LARGEST_INDEX = 1_000_000


class NumberSheet:
    """A table in the export format. A cell that is refused reads as -1 or 0, so that checking can go on."""

    def __init__(self, name: str, frame: pd.DataFrame | None, columns: Sequence[str]) -> None:
        self.cells = Cells.of(f"{name}.csv", pd.DataFrame() if frame is None else frame)
        known = {squash(column): column for column in columns}
        self.cells.rename({header: known.get(squash(header), header) for header in self.cells.text})

    def has(self, column: str) -> bool:
        return column in self.cells.text

    def refuse(self, where: Bools, column: str, message: str, remedy: str) -> None:
        self.cells.flag(where, column, message, remedy)

    def labels(self, column: str) -> Texts:
        """A column that every row must fill."""
        if self.has(column):
            self.refuse(self.cells[column] == "", column, "This is blank.", "Fill it in.")
        elif len(self.cells):
            self.cells.remark(
                "This column is missing.", f"The file has: {listed(list(self.cells.text), 12)}.", column
            )
        return self.cells[column]

    def amounts(self, column: str, required: bool = True, blank: float = 0.0) -> Floats:
        texts = self.labels(column) if required and not self.has(column) else self.cells[column]
        shown = marks_shown(distinct(texts)[1])
        has_comma = shown == {"comma"} or (not shown and self.cells.separator == ";")

        def read(text: str) -> float:
            found = readings(text)
            return found.get("comma" if has_comma else "point", next(iter(found.values()), math.nan))

        values = convert(texts, read, float)
        unreadable = ~np.isfinite(values) & (texts != "")
        self.cells.report(
            unreadable, column, lambda row: (f"{quoted(texts[row])} is not a number.", "Enter one.")
        )
        return np.where(np.isfinite(values), values, blank)

    def wholes(self, column: str, least: int, most: int = LARGEST_INDEX) -> Ints:
        texts = self.labels(column)
        values = self.amounts(column, required=False, blank=math.nan)
        usable = (values >= least) & (values <= most) & (values == np.rint(values))
        remedy = f"Enter a whole number from {least} {'up' if most == LARGEST_INDEX else f'to {most}'}."
        self.cells.report(
            ~usable & ~np.isnan(values), column, lambda row: (f"There is no {column} {texts[row]}.", remedy)
        )
        return np.where(usable, values, least - 1).astype(np.int64)


class PlanSheet(NumberSheet):
    def __init__(self, scenario: Scenario, name: str, frame: pd.DataFrame | None, names: str) -> None:
        super().__init__(name, frame, [*names.split(), "date"])
        self.scenario = scenario
        columns, dates = set(names.split()), scenario.dates
        for header in self.cells.text.keys() - columns - {"date"}:
            # A misspelt optional column would otherwise read as zeros. Other columns are the user's own.
            if hint := did_you_mean(header, columns - self.cells.text.keys(), ""):
                self.cells.remark("A plan has no such column.", hint.strip(), header)
        self._by_date = dates is not None and self.has("date") and not self.has("period")

    def periods(self) -> Ints:
        if self._by_date:
            return self.ids("date", [day.isoformat() for day in self.scenario.dates or ()])
        return self.wholes("period", 1, self.scenario.n_periods) - 1

    def ids(self, column: str, ids: Sequence[str]) -> Ints:
        """Positions among the ids. Where there is only one, the column may be blank or left out."""
        texts = self.cells[column] if len(ids) == 1 else self.labels(column)
        positions = self.cells.positions(column, ids)

        def describe(row: int) -> tuple[str, str]:
            known = f"It has {listed(ids)}." if any(ids) else "Leave it blank."
            return f"{quoted(texts[row])} is not in the scenario.", did_you_mean(texts[row], ids, known)

        self.cells.report(positions == UNKNOWN, column, describe)
        return np.where((positions == EACH) & (len(ids) == 1), 0, positions)

    def sites(self, column: str, plant: bool = False) -> Ints:
        sites = self.ids(column, self.scenario.sites.ids)
        is_plant = (sites >= 0) & (sites < self.scenario.n_plants)
        self.refuse(is_plant & (not plant), column, "This is the plant.", "List only retailers here.")
        return sites

    def plants(self, column: str) -> Ints:
        """Where only one site makes goods, the column may be blank or left out."""
        ids, plants = self.scenario.sites.ids[: self.scenario.n_plants], self.scenario.plants
        if plants and plants.makes.sum() == 1 and not (self.cells[column] != "").any():
            return np.full(len(self.cells), plants.makes.argmax())
        return self.ids(column, ids)

    def times(self, column: str) -> Floats:
        """Minutes after midnight, with a day more for each "+1". A blank is nan."""

        def read(text: str) -> float:
            time, _, days = (part.strip() for part in text.partition("+"))
            fraction = re.search(r":\d\d:\d\d(\.\d+)", time)
            try:
                minutes = minutes_of(read_time(time)) + DAY * int(days or 0)
            except (Unreadable, ValueError, OverflowError):
                return math.nan
            return minutes + (float(fraction[1]) / 60 if fraction else 0.0)

        texts = self.cells[column]
        minutes = convert(texts, read, float)
        remedy = "Write it as HH:MM, with +1 on the next day."
        self.cells.report(
            np.isnan(minutes) & (texts != ""),
            column,
            lambda row: (f"{quoted(texts[row])} is not a time.", remedy),
        )
        return minutes

    def products(self) -> Ints:
        return self.ids("product", self.scenario.products.ids)

    def crates(self) -> Ints:
        return self.ids("crate", self.scenario.crates.ids if self.scenario.crates else ("",))

    def ages(self) -> Ints | int:
        """They may be left out where goods have only one."""
        ageless = self.scenario.n_ages == 1 and not (self.cells["age"] != "").any()
        return 0 if ageless else self.wholes("age", 0)

    def goods(self) -> dict[str, ArrayLike]:
        return {
            "product": self.products(),
            "age": self.ages(),
            "crate": self.crates(),
            "quantity": self.amounts("quantity"),
        }
