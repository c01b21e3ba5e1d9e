"""Convert every column that has a unit, and say so."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.reading.completeness import spread_headers
from solver.reading.conversion.factors import Factor, factor_of, fit_of
from solver.reading.conversion.goods import Goods
from solver.reading.conversion.wording import unit_choice
from solver.schema.columns import Column
from solver.schema.extras import SALES_TABLES
from solver.schema.problems import Choice
from solver.schema.types import Bools, Floats
from solver.tables.cells import Cells, distinct, listed, quoted
from solver.tables.periods import Calendar
from solver.tables.settings import AS_WRITTEN, size_setting, unit_setting
from solver.tables.values import numeric_groups, put_numbers
from solver.units.dimensions import Fit, dimension
from solver.units.parsing import DAY, meanings, singular

# Other conversions go by these, so they come first, in this order.
_BASES = (("products", "weight_kg"), ("products", "case_size"), ("crates", "capacity"), ("products", "price"))
_ASIDES = re.compile(
    r"(?i)\b(vat|tax|mwst|excl?|incl?|net|gross|max(imum)?|min(imum)?|av(era)?ge?|optional|required|est(imated?)?|approx"
    r"|forecast|plan(ned)?|total|each|new|decimal|h+:mm|mm:ss|low|high|ordered|sold|\d{4})\b|^\W*$"
)
_PERIOD_NAMES = {1: "day", 7: "week"}


@dataclass
class _Converter:
    goods: Goods
    period_minutes: float
    period_name: str
    period_guessed: bool

    def convert(self, cells: Cells, headers: Sequence[str], column: Column) -> None:
        said: dict[str, str] = {}
        factors: dict[tuple[str, bool], Factor | None] = {}
        for header in headers:
            common = cells.units.pop(header, "")
            own = cells.cell_units.pop(header, None)
            codes, units = distinct(own) if own is not None else (np.zeros(len(cells), np.int64), [""])
            values = cells.given(header)
            for code, unit in enumerate(units):
                key = (unit or common, bool(unit))
                rows = (codes == code) & np.isfinite(values)
                if not key[0] or not rows.any():
                    continue
                if key not in factors:
                    factors[key] = self._factor(cells, column, *key, said)
                if (factor := factors[key]) is None:
                    self._hold_back(cells, header, rows, key[0])
                    values[rows] = np.nan
                else:
                    values[rows] *= self._by_row(cells, header, column, factor, rows, key[0])[rows]
            if column.kind == "whole" and dimension(column).top == meanings("period")[0].top:
                values = _whole_periods(cells, header, values, self.period_name)
            if said or own is not None or any(factor and factor.by_period for factor in factors.values()):
                put_numbers(cells, header, values)
            cells.unchecked.add(header)
        self._say(cells, column, said)

    def _factor(
        self, cells: Cells, column: Column, unit: str, in_cells: bool, said: dict[str, str]
    ) -> Factor | None:
        """None for a unit that measures something else."""
        same = Factor(np.ones(len(self.goods.products)))
        chosen = unit_setting(cells.name, column.name) in self.goods.settings
        is_goods = singular(unit.casefold()) == singular(self.goods.settings.get("unit", "").casefold())
        found = None if unit == AS_WRITTEN else fit_of(unit, column, any_word=in_cells or is_goods)
        if found is None:
            own, name = self._own_unit(column), quoted(cells.header(column.name))
            choice = unit_choice(cells, column, AS_WRITTEN)
            if unit == AS_WRITTEN:
                cells.offer(f"{column.label}: read as written, in {own}.", choice)
            elif meanings(unit) and unit.casefold() not in ("min", "no", "to") or in_cells or chosen:
                message = f"{name} is in {quoted(unit)}, which cannot be converted to {own}."
                cells.offer(message, replace(choice, answer=""), column.name, "error")
                return None
            elif not _ASIDES.search(unit):
                message = f"{quoted(unit)} is not a unit that is known, so {name} is read in {own}."
                cells.offer(message, choice, column.name, "warning")
            return same
        factor = factor_of(found, column, self.goods, self.period_minutes)
        self._warn(cells, column, found, factor)
        if chosen or not np.allclose(np.nan_to_num(factor.by_product, nan=1), 1):
            said[str(found.unit)] = unit
        return factor

    def _warn(self, cells: Cells, column: Column, found: Fit, factor: Factor) -> None:
        top, own = found.unit.top, self._own_unit(column)
        currency = next((unit.top for unit in meanings(self.goods.settings.get("currency", ""))), None)
        if factor.ignored:
            message = f"It is given {found.unit}, but is read as {own}."
            cells.remark(message, "Convert it if that is wrong.", column.name, "warning")
        if top and currency and {top.name, currency.name} == {"EUR", "GBP"}:
            message = f"It is in {top.name}, but the currency is {currency.name}, and money is not converted."
            cells.remark(message, "Give all money in one currency.", column.name, "warning")
        if found.top and top and (top.kind, found.top[1].kind) == ("money", "goods") and not factor.lacking:
            message = "The quantities are money, so they are divided by each product's price."
            cells.remark(
                message,
                "Discounts make that inexact: export the pieces sold if you can.",
                column.name,
                "warning",
            )
        if (
            factor.by_period
            and self.period_guessed
            and not np.allclose(factor.by_product, 1)
            or (factor.by_period and self.period_guessed and self.period_name != "day")
        ):
            message = f"Nothing says how long a period is, so it is taken to be a {self.period_name}."
            cells.offer(
                message,
                Choice.of("period", self.period_name, day="A day", week="A week", month="A month"),
                severity="warning",
            )

    def _by_row(
        self, cells: Cells, header: str, column: Column, factor: Factor, rows: Bools, unit: str
    ) -> Floats:
        sizes = factor.by_product
        if not factor.lacking and np.ptp(sizes) == 0:
            return np.full(len(cells), sizes[0])
        products = cells.positions("product", self.goods.products)
        # The last two are for a product that is not known, and for a row that names none.
        by_row = np.append(sizes, [1, sizes[0] if np.ptp(sizes) == 0 else np.nan])[products]
        unknown = rows & np.isnan(by_row)
        if not unknown.any():
            return by_row
        term, own = factor.lacking, self._own_unit(column)
        if term is None:
            message = f"It is in {unit}, which comes to other {own} for each product."
            cells.offer(
                message, replace(unit_choice(cells, column, AS_WRITTEN), answer=""), column.name, "error"
            )
        elif term.kind == "money":
            message = "The quantities are money, and there is no price by which to turn them into units."
            message += " Export the pieces sold, or give each product a price."
            cells.offer(
                message, replace(unit_choice(cells, column, AS_WRITTEN), answer=""), column.name, "error"
            )
        elif not any(self.goods.planned_in) or (
            cells.name in SALES_TABLES and self._sold_only_so(cells, unknown, unit)
        ):
            message = (
                f"It is in {term.name} of no known size, so each counts as one {singular(self._goods_name)}."
            )
            cells.offer(message, Choice(size_setting(term.name), "1"), column.name, "warning")
            return np.where(unknown, 1.0, by_row)
        else:
            where = f" Row {listed(cells.rows[unknown].tolist())}." if unknown.sum() < len(cells) else ""
            message = (
                f"It is in {term.name}. How many {self._goods_name} is one {singular(term.name)}?{where}"
            )
            cells.offer(message, Choice(size_setting(term.name), ""), column.name, "error")
        self._hold_back(cells, header, unknown, unit)
        return by_row

    def _sold_only_so(self, cells: Cells, rows: Bools, unit: str) -> bool:
        """Whether these products, unlike others, are always ordered in this unit, which is then their own."""
        sold_in = self.goods.sold_in
        return not rows.all() and all(
            product and sold_in.get(product) == {unit} for product in set(cells["product"][rows])
        )

    @staticmethod
    def _hold_back(cells: Cells, header: str, rows: Bools, unit: str) -> None:
        """The unit goes back into the cells, so that the tables cannot be used without it being settled."""
        cells.text[header] = np.where(rows, cells[header] + f" {unit}", cells[header])
        cells.refused[header] = cells.refused.get(header, False) | rows

    @property
    def _goods_name(self) -> str:
        names = {term.name if term else "units" for term in self.goods.planned_in}
        name = self.goods.settings.get("unit") or (names.pop() if len(names) == 1 else "units")
        return name if name.endswith("s") or name == "kg" else re.sub("f$", "ve", name) + "s"

    def _own_unit(self, column: Column) -> str:
        own = dimension(column)
        period = self.period_name
        text = column.unit_in(
            self.goods.settings.get("currency") or "money", singular(self._goods_name), period
        )
        if own.top and own.top.kind in ("goods", "period"):
            text = " ".join(
                [self._goods_name if own.top.kind == "goods" else f"{period}s", *text.split()[1:]]
            )
        return text or "plain numbers"

    def _say(self, cells: Cells, column: Column, said: Mapping[str, str]) -> None:
        if not said:
            return
        message = f"{column.label}: {' and '.join(said)}, converted to {self._own_unit(column)}."
        if list(said) == [self._own_unit(column)]:
            message = f"{column.label}: {self._own_unit(column)}."
        choice = unit_choice(
            cells, column, "money" if "money" in said.values() else next(iter(said.values()))
        )
        cells.offer(message, choice)


def _whole_periods(cells: Cells, header: str, values: Floats, period: str) -> Floats:
    """To the safe side: goods keep for less, and are older."""
    keeps = header in ("shelf_life", "life_left")
    whole = np.floor(values + 1e-6) if keeps else np.ceil(values - 1e-6)
    whole = np.where((whole == 0) & (values > 0) & (header == "shelf_life"), 1, whole)
    if (rounded := np.abs(whole - values) > 1e-6).any():
        message = f"Rounded to whole {period}s: row {listed(cells.rows[rounded].tolist())}."
        cells.remark(message, "Use shorter periods if that is too coarse.", header, "warning")
    return whole


def convert_units(goods: Goods, calendar: Calendar, tables: Collection[str]) -> None:
    """Convert the columns of these tables, and those on which their conversion rests."""
    pending = [
        (cells, headers, column)
        for cells in goods.tables.values()
        if cells.units or cells.cell_units
        for headers, column in numeric_groups(cells, spread_headers(cells))
        if cells.name in tables or (cells.name, column.name) in _BASES
        if any(header in cells.units or header in cells.cell_units for header in headers)
    ]
    period = _period(pending, goods.settings, calendar)
    order = {base: i for i, base in enumerate(_BASES)}
    for cells, headers, column in sorted(
        pending, key=lambda item: order.get((item[0].name, item[2].name), len(order))
    ):
        _Converter(replace(goods), *period).convert(cells, headers, column)


def _period(
    pending: Sequence[tuple[Cells, list[str], Column]], settings: Mapping[str, str], calendar: Calendar
) -> tuple[float, str, bool]:
    """A period's minutes and name, and whether that is only a guess."""
    named = [
        unit.top for unit in meanings(settings.get("period", "")) if unit.top and unit.top.kind == "duration"
    ]
    if calendar.days and (len(calendar.dates or ()) > 1 or not named):
        return calendar.days * DAY, _PERIOD_NAMES.get(int(calendar.days), "month"), False
    if named:
        return named[0].size, singular(named[0].name), False
    # Someone who gives everything by the week plans by the week.
    spans = {
        given
        for cells, headers, column in pending
        for unit in {cells.units.get(headers[0], ""), *cells.cell_units.get(headers[0], ())[:100]}
        if (found := fit_of(unit, column, any_word=False))
        for given, own in (*filter(None, [found.top]), *found.per)
        if (given.kind, own.kind) == ("duration", "period")
    }
    only = spans.pop() if len(spans) == 1 else None
    return (
        (only.size, singular(only.name), True)
        if only and only.name in ("weeks", "months")
        else (DAY, "day", True)
    )
