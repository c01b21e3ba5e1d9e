"""Take the units that a table states out of its headers and cells, so that plain numbers are left."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from solver.inputs.schema.columns import Column
from solver.inputs.tables.cells import Cells, convert, matching, number_text
from solver.inputs.tables.names import squash
from solver.inputs.tables.numerals import readings
from solver.inputs.tables.settings import AS_WRITTEN, unit_setting
from solver.inputs.tables.values import numeric_groups
from solver.inputs.units.dimensions import fit
from solver.inputs.units.labels import header_unit, spelt_minutes, split_amount
from solver.inputs.units.parsing import meanings, singular, terms_named

_NOT_PLAIN = re.compile(r"[^0-9.,\- ]")


def take_units(cells: Cells, spread: Sequence[str], settings: Mapping[str, str]) -> None:
    """Fills `units` and `cell_units`. A cell's unit wins, then a setting, a row of units, the header."""
    _take_unit_column(cells, spread)
    groups = numeric_groups(cells, spread)
    cells.units = {
        header: cells.units[header] for headers, _ in groups for header in headers if header in cells.units
    }
    for headers, column in groups:
        chosen = settings.get(unit_setting(cells.name, column.name), "")
        _take_from_cells(cells, headers, column, settings.get("unit", ""))
        for header in headers:
            if unit := chosen or cells.units.get(header) or _from_header(cells, header, column):
                cells.units[header] = unit
            if chosen == AS_WRITTEN:
                cells.cell_units.pop(header, None)
            if header in cells.units or header in cells.cell_units:
                cells.unchecked.add(header)


def _from_header(cells: Cells, header: str, column: Column) -> str:
    written = cells.header(header)
    # A currency sign is all that squashing loses, and the header "Cost per km (£)" is still in pounds.
    plain = squash(written) in (squash(column.name), squash(column.label)) and not re.search("[€£]", written)
    return "" if plain or header != column.name else header_unit(written, column)


def _take_unit_column(cells: Cells, spread: Sequence[str]) -> None:
    measured = list(spread) or [
        name for name in ("quantity", "low", "high", "spread", "km") if name in cells.text
    ]
    if not measured or not {"unit", "pack_size"} & cells.text.keys():
        return
    units = cells["unit"]
    if "pack_size" in cells.text:
        in_packs = matching(units, _is_pack) if "unit" in cells.text else _is_pack(cells.header(measured[0]))
        packs = convert(cells["pack_size"], lambda text: f"case of {text}" if text else "")
        if np.any(in_packs):
            units = np.where(in_packs & (packs != ""), packs, units)
            del cells.text["pack_size"]
    if (units != "").any():
        cells.cell_units |= dict.fromkeys(measured, units)
    cells.text.pop("unit", None)


def _is_pack(text: str) -> bool:
    words = (text, *re.findall(r"[^\W\d_]+", text))
    return any(terms_named(word, "pack") for word in words)


def _take_from_cells(cells: Cells, headers: Sequence[str], column: Column, goods: str) -> None:
    texts = cells.texts(headers)
    if not _NOT_PLAIN.search("".join(texts)):
        return
    by_seconds = any(
        "m:ss" in f"{cells.header(h)}{cells.units.get(h)}".casefold().replace("h:mm:ss", "") for h in headers
    )
    parts = {
        text: found
        for text in texts
        if _NOT_PLAIN.search(text) and (found := _split(text, column, goods, by_seconds))
    }
    if not parts:
        return
    block = np.array([cells[header] for header in headers], object)
    units = convert(block, lambda text: parts[text][1] if text in parts else "")
    n_labelled, n_amounts = (units != "").sum(), matching(block, lambda text: text.strip("0.,-")).sum()
    if column.unit == "{unit}" and 2 * n_labelled <= n_amounts:
        # A stray currency sign is a cell's format, not a column of takings.
        units = convert(units, lambda unit: "" if _is_currency(unit) else unit)
    kinds = {unit for _, unit in parts.values()}
    bare = convert(block, lambda text: parts.get(text, (text,))[0])
    for header, numbers, own in zip(headers, bare, units, strict=True):
        cells.text[header] = numbers
        cells.cell_units[header] = np.where(own == "", cells.cell_units.get(header, own), own)
        if len(kinds) == 1 and 2 * n_labelled > n_amounts and not _from_header(cells, header, column):
            cells.units.setdefault(header, next(iter(kinds)))


def _is_currency(text: str) -> bool:
    return any(unit.kind == "money" and not unit.per for unit in meanings(text)[:1])


def _split(text: str, column: Column, goods: str, by_seconds: bool) -> tuple[str, str] | None:
    """A cell's number and unit. One that has something else beside its number is left to be refused."""
    amount = split_amount(text)
    number, unit = amount or ("", "%")
    if unit != "%" and readings(number) and (meanings(unit) or singular(unit) == singular(goods.casefold())):
        return amount
    if fit("minutes", column) and (minutes := spelt_minutes(text)) is not None:
        minutes /= 60 if by_seconds and text.count(":") == 1 else 1
        # With three decimals it could be taken for thousands.
        return number_text(minutes) if minutes.is_integer() else f"{minutes:.9f}", "minutes"
    return None
