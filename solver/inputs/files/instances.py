"""The public benchmark formats for inventory routing (.dat) and production routing (.prp), as tables."""

from collections.abc import Callable
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from solver.inputs.files.decoding import decode
from solver.inputs.schema import limits
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.tables.cells import Cells, convert

_NO_LIMIT = 1e10

Lines = list[tuple[int, list[str]]]
Rows = list[dict[str, Any]]


def read_instance(name: str, data: bytes) -> dict[str, pd.DataFrame]:
    path = PurePosixPath(name)
    lines = [(row, line.split()) for row, line in enumerate(decode(data)[0].splitlines(), 1) if line.strip()]
    tables = INSTANCE_READERS[path.suffix.lower()](lines)
    tables["settings"] = {"name": path.stem, "objectives": "cost", "whole_units": "yes"} | tables["settings"]
    return {table: Cells.of(table, rows).frame() for table, rows in tables.items()}


def _numbers(lines: Lines, position: int, layout: str) -> list[float]:
    """The numbers on a line, whose layout has a <name> for each of them."""
    row, words = lines[position] if position < len(lines) else (None, [])
    try:
        pairs = list(zip(layout.split(), words, strict=True))
        values = [float(word) for part, word in pairs if part.startswith("<")]
        if np.isfinite(values).all() and all(part == word or part.startswith("<") for part, word in pairs):
            return values
    except ValueError:
        pass
    message = "The line is not as the format requires." if row else "The file ends too early."
    raise InputError(Problem(message, f"Expected: {layout[:80]}", row=row))


def _counts(retailers: float, periods: float) -> tuple[int, int]:
    limits.refuse_large_network(int(retailers), int(periods))
    limits.refuse_over((retailers + 1) ** 2, limits.DEMAND_CELLS, "distances", "Use a smaller instance.")
    if retailers < 1 or periods < 1:
        raise InputError(Problem("There must be at least one retailer and one period.", "Check the header."))
    return int(retailers), int(periods)


def _network(sites: Rows, demand: list[list[float]]) -> dict[str, Any]:
    """The tables that both formats share. Distances are Euclidean, rounded to the nearest whole number."""
    ids = [f"{site['id']:.0f}" for site in sites]
    points = np.array([(site["x"], site["y"]) for site in sites]).clip(-1e12, 1e12)
    km = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)
    distances = pd.DataFrame(convert(km, str), columns=ids, dtype=object)
    distances.insert(0, "from", ids)
    stock = [{"site": site["id"], "quantity": site.pop("stock")} for site in sites]
    return {
        "plant": sites[:1],
        "retailers": sites[1:],
        "demand": [
            {"retailer": id_} | dict(enumerate(row, 1)) for id_, row in zip(ids[1:], demand, strict=True)
        ],
        "distances": distances,
        "stock": stock,
    }


def _inventory_routing(lines: Lines) -> dict[str, Any]:
    n_sites, horizon, capacity, count = _numbers(lines, 0, "<sites> <periods> <capacity> <vehicles>")
    retailers, periods = _counts(n_sites - 1, horizon)
    *plant, output, holding = _numbers(lines, 1, "<id> <x> <y> <stock> <production> <holding>")
    sites: Rows = [dict(zip(("id", "x", "y", "stock"), plant, strict=True)) | {"holding_cost": holding}]
    demand = []
    columns = ("id", "x", "y", "stock", "capacity", "safety_stock", "demand", "holding_cost")
    for line in range(2, 2 + retailers):
        site = dict(zip(columns, _numbers(lines, line, " ".join(f"<{c}>" for c in columns)), strict=True))
        demand.append([site.pop("demand")] * periods)
        sites.append(site)
    return _network(sites, demand) | {
        "settings": {"capacity_rule": "after_delivery"},
        "production": [{"capacity": output, "minimum": output}],
        "vehicles": [{"vehicle": "vehicle", "count": count, "capacity": capacity, "cost_per_km": 1}],
    }


def _production_routing(lines: Lines) -> dict[str, Any]:
    boudia = _numbers(lines, 0, "Type <type>") == [2]
    keys = ("n", "l", "u", "f", "C", "Q", "k", *(["mc"] if boudia else []))
    header = {key: _numbers(lines, line, f"{key} <value>")[0] for line, key in enumerate(keys, 1)}
    retailers, periods = _counts(header["n"], header["l"])
    first = len(keys) + 1
    sites: Rows = []
    for line in range(first, first + retailers + 1):
        id_, x, y, holding, room, stock = _numbers(
            lines, line, "<id> <x> <y> : h <holding> L <capacity> L0 <stock>"
        )
        # In type 2 only the plant pays holding, whatever the file says of the retailers.
        holding = 0 if boudia and sites else holding
        sites.append(
            {"id": id_, "x": x, "y": y, "capacity": _limit(room), "holding_cost": holding, "stock": stock}
        )
    _numbers(lines, first + retailers + 1, "d")
    layout = "<id>" + " <demand>" * periods
    demand = [_numbers(lines, first + retailers + 2 + i, layout)[1:] for i in range(retailers)]
    making = {"capacity": _limit(header["C"]), "setup_cost": header["f"], "unit_cost": header["u"]}
    # Type 1 files carry a meaningless k: the published set has one vehicle for 14 retailers, else no limit.
    count = header["k"] if boudia else 1 if retailers <= 14 else None
    vehicle = {
        "vehicle": "vehicle",
        "count": count,
        "capacity": header["Q"],
        "cost_per_km": header.get("mc", 1),
    }
    return _network(sites, demand) | {
        "settings": {"capacity_rule": "end_of_period"},
        "production": [{"period": None} | making, {"period": 1, "capacity": 0}] if boudia else [making],
        "vehicles": [vehicle],
    }


def _limit(value: float) -> float | None:
    return value if value < _NO_LIMIT else None


INSTANCE_READERS: dict[str, Callable[[Lines], dict[str, Any]]] = {
    ".dat": _inventory_routing,
    ".prp": _production_routing,
}
