"""Tell a list of single vehicles from a list of vehicle types."""

import re
from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import Cells, quoted
from solver.inputs.tables.names import squash

_OF_ONE_VEHICLE = re.compile(
    r"^reg|plate|licen[cs]e|^vin$|driver|kennzeichen|kenteken|immatric|matr[ií]cula|fahrer|fleetn"
)
_NUMBERED = re.compile(r"(?!type|class|size)([^\W\d]*(?: [^\W\d]+)?)[\s#_.-]*(\d{1,4}|(?<=[\s_-])[a-z])")
_PLATE = re.compile(
    r"(?=.*\d)(?=(.*[A-Z]){2})[A-Z0-9]{1,4}([ -][A-Z0-9]{1,4}){1,2}|[A-Z]{1,3}\d{2,4}[A-Z]{2,3}"
)


def count_vehicles(cells: Cells, settings: Mapping[str, str]) -> None:
    """With no count, a row is any number of vehicles, which a row for "Van 2" hardly means."""
    if not len(cells) or "count" in cells.text:
        return
    personal = [header for header in cells.spare_headers() if _OF_ONE_VEHICLE.search(squash(header))]
    if personal and "vehicle" not in cells.text:
        cells.use_as(personal[0], "vehicle")
    ids = cells["vehicle"].tolist()
    repeated = len(set(ids)) < len(ids) and all(ids)
    single = personal or _look_like_single_ones(ids) or (repeated and cells.homemade)
    if not (single or "vehicle_rows" in settings or (cells.homemade and "vehicle" in cells.text)):
        return
    answer = settings.get("vehicle_rows", "one_each" if single and cells.homemade else "types")
    choice = Choice.of("vehicle_rows", answer, one_each="One vehicle each", types="Any number of that type")
    if answer == "types":
        if cells.title is not None:
            message = (
                f"There is no count, so a plan may use any number of {quoted(ids[0])} and of each other row."
            )
            cells.offer(
                message, choice, severity="warning" if single and "vehicle_rows" not in settings else "note"
            )
        return
    cells.offer("There is no count, so each row is one vehicle.", choice)
    cells.text["count"] = np.full(len(cells), "1", object)
    if repeated:
        _join_alike(cells)


def _look_like_single_ones(ids: list[str]) -> bool:
    numbered = [_NUMBERED.fullmatch(name.casefold()) for name in ids]
    stems = [found[1] for found in numbered if found]
    counted = len(stems) == len(ids) and all(m and (len(m[2].lstrip("0")) <= 1) for m in numbered)
    return len(stems) > len(set(stems)) or counted or all(_PLATE.fullmatch(name) for name in ids)


def _join_alike(cells: Cells) -> None:
    """Rows of one name become a type with a count. Where their figures differ, they are numbered."""
    columns = [name for name in cells.text if name in cells.schema.columns]
    rows = list(zip(*(cells[name] for name in columns), strict=True))
    first = np.array([rows.index(row) == i for i, row in enumerate(rows)])
    cells.text["count"] = np.array([str(rows.count(row)) for row in rows], object)
    cells.keep(first)
    ids = cells["vehicle"].tolist()
    numbered = [
        f"{name} {ids[: i + 1].count(name)}" if ids.count(name) > 1 else name for i, name in enumerate(ids)
    ]
    cells.text["vehicle"] = np.array(numbered, object)
