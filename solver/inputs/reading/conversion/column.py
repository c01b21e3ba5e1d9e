"""Convert one column, whose cells may be in several units, and say what was done."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.inputs.reading.conversion.goods_units import GoodsUnits
from solver.inputs.reading.conversion.multipliers import Multiplier, fit_of, multiplier_of
from solver.inputs.reading.conversion.period_length import PeriodLength
from solver.inputs.reading.conversion.unit_choices import own_unit, unit_choice
from solver.inputs.schema.columns import Column
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.schema.problems import Choice
from solver.inputs.schema.types import Bools, Floats
from solver.inputs.tables.cells import Cells, distinct, listed, quoted
from solver.inputs.tables.settings import AS_WRITTEN, size_setting, unit_setting
from solver.inputs.tables.values import put_numbers
from solver.inputs.units.dimensions import UnitFit
from solver.inputs.units.parsing import UnitTerm, meanings, singular

# What people put in a header's brackets that is not meant as a unit.
_ASIDES = re.compile(
    r"\b(vat|tax|mwst|excl?|incl?|net|gross|max(imum)?|min(imum)?|av(era)?ge?|optional|required|est(imated?)?"
    r"|approx|forecast|plan(ned)?|total|each|new|no|number|decimal|h+:mm|mm:ss|low|high|ordered|sold|\d{4})\b"
    r"|^\W*$",
    re.IGNORECASE,
)
_MOST_MENDED = 2000
_ROUNDED_DOWN = ("shelf_life", "life_left")  # the safe side; ages and waits are rounded up


@dataclass
class ColumnConversion:
    cells: Cells
    column: Column
    goods: GoodsUnits
    period: PeriodLength
    factors: dict[tuple[str, bool], Multiplier | None] = field(default_factory=dict)
    converted: dict[str, str] = field(default_factory=dict)  # each unit as it was written, by its full name

    def run(self, headers: Sequence[str]) -> None:
        for header in headers:
            values = self._values(header)
            if self.column.kind == "whole" and self.column.unit == "{period}":
                values = self._whole_periods(header, values)
            put_numbers(self.cells, header, values)
            self.cells.unchecked.add(header)
        if self.converted:
            given = " and ".join(self.converted)
            how = given if given == self._own_unit else f"{given}, converted to {self._own_unit}"
            first = next(iter(self.converted.values()))
            self.cells.offer(f"{self.column.label}: {how}.", unit_choice(self.cells, self.column, first))

    @property
    def _own_unit(self) -> str:
        return own_unit(
            self.column, self.goods.settings.get("currency", ""), self.goods.name, self.period.name
        )

    def _values(self, header: str) -> Floats:
        """The converted numbers, with nan where a cell is to stay as it is."""
        cells = self.cells
        common, own = cells.units.pop(header, ""), cells.cell_units.pop(header, None)
        codes, units = distinct(own) if own is not None else (np.zeros(len(cells), np.int64), [""])
        values = cells.given(header)
        products = cells["product"]
        unread, strange = self._unread(header, values), self._of_unknown_products()
        for code, in_cell in enumerate(units):
            unit, rows = in_cell or common, (codes == code) & (np.isfinite(values) | unread)
            if not unit or not rows.any():
                continue
            if (key := (unit, bool(in_cell))) not in self.factors:
                self.factors[key] = self._factor(*key)
            factor = self.factors[key]
            by_row = self._by_row(factor, rows, unit) if factor else np.full(len(cells), np.nan)
            if factor and factor.goes_by_product and (factor.by_product != 1).any():
                by_row[strange] = np.nan
            values[rows] *= by_row[rows]
            unsettled = rows & np.isnan(values) & (~unread | (bool(in_cell) & (cells[header] != "")))
            if unsettled.any():
                # The unit goes back into the cells, so that the tables cannot be used until it is settled.
                cells.text[header] = np.where(unsettled, cells[header] + f" {unit}", cells[header])
                cells.refused[header] = cells.refused.get(header, False) | unsettled
            for i in np.flatnonzero(rows & unread)[:_MOST_MENDED].tolist():
                place = (self.column.name, products[i], cells[header][i])
                cells.mending.units[place] = (unit, float(by_row[i]))
        return values

    def _unread(self, header: str, values: Floats) -> Bools:
        """The cells that the planner is asked to mend."""
        refused = self.cells.refused.get(header, np.zeros(len(values), bool))
        return np.isnan(values) & (refused | (header == "quantity" and self.cells.name == "demand"))

    def _of_unknown_products(self) -> Bools:
        """Such a line keeps its unit until the product is put right."""
        return self.cells.refused.get("product", np.zeros(len(self.cells), bool))

    def _factor(self, unit: str, in_cells: bool) -> Multiplier | None:
        """None for a unit that measures something else."""
        chosen = unit_setting(self.cells.name, self.column.name) in self.goods.settings
        is_goods = singular(unit.casefold()) == singular(self.goods.name.casefold())
        found = None if unit == AS_WRITTEN else fit_of(unit, self.column, any_word=in_cells or is_goods)
        if found is None:
            return self._without_a_fit(unit, insisted=in_cells or chosen)
        factor = multiplier_of(found, self.column, self.goods, self.period.minutes)
        changes = not np.allclose(np.nan_to_num(factor.by_product, nan=1), 1)
        if chosen or changes:
            self.converted[str(found.unit)] = "money" if _is_takings(found) else unit
        if factor.by_period and self.period.guessed and (changes or self.period.name != "day"):
            message = f"Nothing says how long a period is, so it is taken to be a {self.period.name}."
            choice = Choice.of("period", self.period.name, day="A day", week="A week", month="A month")
            self.cells.offer(message, choice, severity="warning")
        self._warn(found, factor)
        return factor

    def _without_a_fit(self, unit: str, insisted: bool) -> Multiplier | None:
        name = quoted(self.cells.header(self.column.name))
        choice = unit_choice(self.cells, self.column, AS_WRITTEN)
        if unit == AS_WRITTEN:
            self.cells.offer(f"{self.column.label}: read as written, in {self._own_unit}.", choice)
        elif insisted or (meanings(unit) and not _ASIDES.fullmatch(unit)):
            self._ask_for_unit(f"{name} is in {quoted(unit)}, which cannot be converted to {self._own_unit}.")
            return None
        elif not _ASIDES.search(unit):
            message = f"{quoted(unit)} is not a unit that is known, so {name} is read in {self._own_unit}."
            self.cells.offer(message, choice, self.column.name, "warning")
        return Multiplier(np.ones(len(self.goods.products)))

    def _ask_for_unit(self, message: str) -> None:
        choice = replace(unit_choice(self.cells, self.column, AS_WRITTEN), answer="")
        self.cells.offer(message, choice, self.column.name, "error")

    def _warn(self, found: UnitFit, factor: Multiplier) -> None:
        def warn(message: str, remedy: str) -> None:
            self.cells.remark(message, remedy, self.column.name, "warning")

        if factor.ignored:
            message = f"It is given as {found.unit}, but is read as {self._own_unit}."
            warn(message, "Convert it if that is wrong.")
        currency = self.goods.settings.get("currency", "")
        if {unit.top.name for unit in (found.unit, *meanings(currency)) if unit.top} == {"EUR", "GBP"}:
            warn(f"It is in {found.unit}, but the currency is {currency}.", "Give all money in one currency.")
        if _is_takings(found) and not factor.lacking:
            remedy = "Discounts make that inexact: export the pieces sold if you can."
            warn("The quantities are money, so they are divided by each product's price.", remedy)

    def _by_row(self, factor: Multiplier, rows: Bools, unit: str) -> Floats:
        """Each row's factor, with nan where it has none."""
        sizes = factor.by_product
        if np.ptp(sizes) == 0:
            return np.full(len(self.cells), sizes[0])
        # The last two are for a product that is not known, and for a row that names none.
        by_row = np.append(sizes, [1, np.nan])[self.cells.positions("product", self.goods.products)]
        unknown, term = rows & np.isnan(by_row) & ~self._of_unknown_products(), factor.lacking
        if not unknown.any():
            return by_row
        if term is None:
            self._ask_for_unit(f"It is in {unit}, which comes to other {self._own_unit} for each product.")
        elif term.kind == "money":
            remedy = "Export the pieces sold, or give each product a price."
            self._ask_for_unit(f"The quantities are money, and no price turns them into units. {remedy}")
        elif self._ask_for_size(term, unknown, unit):
            return np.where(unknown, 1.0, by_row)
        return by_row

    def _ask_for_size(self, term: UnitTerm, rows: Bools, unit: str) -> bool:
        """Returns whether the goods may well be planned in this very unit, so that a warning will do."""
        cells, goods, setting = self.cells, self.goods, size_setting(term.name)
        only_so = cells.name in SALES_TABLES and not rows.all()
        only_so = only_so and all(
            name and goods.sold_in.get(name) == {unit} for name in set(cells["product"][rows])
        )
        if only_so or not any(goods.planned_in):
            message = f"It is in {term.name} of no known size, so each counts as one {singular(goods.name)}."
            cells.offer(message, Choice(setting, "1"), self.column.name, "warning")
            return True
        which = "It is" if rows.all() else f"Row {listed(cells.rows[rows].tolist())} is"
        message = f"{which} in {term.name}. How many {goods.name} is one {singular(term.name)}?"
        cells.offer(message, Choice(setting, ""), self.column.name, "error")
        return False

    def _whole_periods(self, header: str, values: Floats) -> Floats:
        whole = np.floor(values + 1e-6) if header in _ROUNDED_DOWN else np.ceil(values - 1e-6)
        if header == "shelf_life":
            whole[(whole == 0) & (values > 0)] = 1
        if (rounded := np.abs(whole - values) > 1e-6).any():
            message = (
                f"Rounded to whole {self.period.name}s: row {listed(self.cells.rows[rounded].tolist())}."
            )
            self.cells.remark(message, "Use shorter periods if that is too coarse.", header, "warning")
        return whole


def _is_takings(found: UnitFit) -> bool:
    return found.top is not None and (found.top[0].kind, found.top[1].kind) == ("money", "goods")
