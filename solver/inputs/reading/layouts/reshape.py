"""The steps of rearranging, in their order."""

from collections.abc import Mapping

import numpy as np

from solver.inputs.reading.columns.header_words import day_column
from solver.inputs.reading.columns.known_ids import KnownIds
from solver.inputs.reading.layouts.crosstabs import find_key_columns, unfold_columns, unfold_two_headers
from solver.inputs.reading.layouts.depot import lift_plant
from solver.inputs.reading.layouts.fleet import count_vehicles
from solver.inputs.reading.layouts.grouped_rows import flatten_groups
from solver.inputs.reading.layouts.legs import read_matrix, unit_in
from solver.inputs.reading.layouts.matrices import find_ends, label_matrix
from solver.inputs.reading.layouts.stacked_weeks import unstack_weeks
from solver.inputs.reading.layouts.unit_row import join_unit_columns, take_unit_row
from solver.inputs.reading.layouts.week_columns import lift_hours
from solver.inputs.schema.extras import SALES_TABLES
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.periods import period_in, period_kind
from solver.inputs.tables.total_rows import drop_totals


def reshape(tables: Mapping[str, Cells], settings: Mapping[str, str]) -> None:
    for cells in tables.values():
        if cells.name != "settings":
            take_unit_row(cells)
            join_unit_columns(cells)
    drop_totals(tables)
    lift_plant(tables)
    lift_hours(tables)
    count_vehicles(tables["vehicles"], settings)
    known = KnownIds.of(tables)
    for cells in tables.values():
        if len(cells) and cells.name in (*SALES_TABLES, "stock"):
            find_key_columns(cells, known)
            _take_period_from_name(cells)
            unstack_weeks(cells)
            flatten_groups(cells, _amounts(cells), known)
            if cells.name in SALES_TABLES:
                unfold_two_headers(cells, known)
            unfold_columns(cells, known)
    _reshape_distances(tables, known, settings)


def _take_period_from_name(cells: Cells) -> None:
    """A file or sheet for one day often has that day only in its name."""
    named = period_in(cells.sheet_name) if cells.name == "demand" else ""
    if named and "period" not in cells.text and not any(map(period_in, cells.text)):
        cells.text["period"] = np.full(len(cells), named, object)
        cells.note(f"The period is taken from its name: {named}.")


def _amounts(cells: Cells) -> list[str]:
    if "quantity" in cells.text:
        return ["quantity"]
    others = cells.spare_headers()
    return others if day_column(cells) in cells.text else list(filter(period_kind, others)) or others


def _reshape_distances(tables: Mapping[str, Cells], known: KnownIds, settings: Mapping[str, str]) -> None:
    cells = tables["distances"]
    if not len(cells):
        return
    find_ends(cells, known)
    if "to" in cells.text:
        flatten_groups(cells, [name for name in ("km", "minutes") if name in cells.text], known)
        for name in cells.written.keys() & {"km", "minutes"}:
            unit = unit_in(cells.title or "", cells, name)
            if unit and not unit_in(cells.header(name), cells, name):
                cells.units.setdefault(name, unit)
    elif "from" in cells.text:
        sites = [text for name in ("plant", "retailers") for text in _ids(tables[name])]
        label_matrix(cells, sites, known)
        starts = cells.texts(["from"])
        ends = {*known.among("site", cells.text), *starts}
        cells.uses = {header: use for header, use in cells.uses.items() if header not in ends}
        read_matrix(cells, known, settings)


def _ids(cells: Cells) -> list[str]:
    return [id_ or name or "Plant" for id_, name in zip(cells["id"], cells["name"], strict=True)]
