"""Tables, arrays and plans as bytes: a zip of plain arrays, in which each distinct text stands once."""

import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solver.inputs.tables.history import categorical
from solver.plans.plan import LAYOUTS, Plan, Route, rows
from solver.plans.week import Week
from solver.scenario.scenario import Round
from solver.scenario.sourcing.standing import StandingSupply

_INDEX = "index.json"
_WEEK_ARRAYS = ("runs", "buffers", "planned_for")


def key_of(data: bytes | str) -> str:
    return hashlib.sha256(data.encode() if isinstance(data, str) else data).hexdigest()[:32]


def to_bytes(parts: Mapping[str, Any]) -> bytes:
    """Each part is a frame, an array or plain enough for JSON. The same parts give the same bytes."""
    index, arrays = dict[str, Any](), dict[str, NDArray[Any]]()
    for name, part in parts.items():
        if isinstance(part, pd.DataFrame):
            index[name] = []
            for position, (header, column) in enumerate(part.items()):
                texts, arrays[f"{name}/{position}"] = _coded(column)
                index[name].append([header, texts])
        elif isinstance(part, np.ndarray):
            arrays[name] = part
        else:
            index[name] = part
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_INDEX), json.dumps(index), zipfile.ZIP_DEFLATED, 3)
        for name, array in arrays.items():
            np.save(member := io.BytesIO(), array, allow_pickle=False)
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), member.getvalue(), zipfile.ZIP_DEFLATED, 3)
    return out.getvalue()


def _coded(column: pd.Series) -> tuple[list[str] | None, NDArray[Any]]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column.cat.categories.tolist(), column.cat.codes.to_numpy()
    if pd.api.types.is_numeric_dtype(column):
        return None, column.to_numpy()
    codes, texts = pd.factorize(column.fillna(""))
    return list(map(str, texts)), codes.astype(np.min_scalar_type(len(texts)))


class Content:
    """What `to_bytes` made, unpacked as far as it is asked for."""

    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self.plain: dict[str, Any] = json.loads(self._archive.read(_INDEX))

    def array(self, name: str) -> NDArray[Any]:
        return np.load(io.BytesIO(self._archive.read(f"{name}.npy")), allow_pickle=False)

    def frame(self, name: str = "rows", *, packed: bool = False) -> pd.DataFrame:
        columns: dict[str, Any] = {}
        for position, (header, texts) in enumerate(self.plain[name]):
            values = self.array(f"{name}/{position}")
            if texts is None:
                columns[header] = values
            else:
                columns[header] = categorical(values, texts) if packed else pd.array(texts, str).take(values)
        return pd.DataFrame(columns)


def plan_parts(plan: Plan) -> dict[str, Any]:
    """The tables go column by column, which packs far better than row by row."""
    parts: dict[str, Any] = {
        f"{table}.{column}": np.ascontiguousarray(getattr(plan, table)[column])
        for table in LAYOUTS
        if len(getattr(plan, table))
        for column in getattr(plan, table).dtype.names
    }
    routes = [[*route, route.number, route.departure] for route in plan.routes]
    plain = {"routes": routes, "equipment": dict(plan.equipment), "columns": list(parts)}
    if week := plan.week:
        parts |= {name: getattr(week, name) for name in _WEEK_ARRAYS}
        rounds = [[one.weekday, one.name, one.vehicle, one.stops, one.number] for one in week.rounds]
        plain["week"] = {"rounds": rounds, "crate": week.crate, "prices": dict(week.prices)}
        plain["week"] |= {"supply": week.supply.plain()} if week.supply else {}  # type: ignore[operator]
    return parts | {"plan": json.loads(json.dumps(plain, default=lambda number: number.tolist()))}


def plan_from(content: Content) -> Plan:
    plain, columns, week = content.plain["plan"], dict[str, Any](), None
    for name in plain["columns"]:
        table, column = name.split(".")
        columns.setdefault(table, {})[column] = content.array(name)
    if kept := plain.get("week"):
        rounds = (Round(day, name, kind, tuple(stops), one) for day, name, kind, stops, one in kept["rounds"])
        arrays = {name: content.array(name) for name in _WEEK_ARRAYS}
        week = Week(
            tuple(rounds),
            crate=kept["crate"],
            prices=kept["prices"],
            supply=StandingSupply.of(kept.get("supply")),
            **arrays,
        )
    routes = (Route(period, kind, tuple(stops), *shift) for period, kind, stops, *shift in plain["routes"])
    tables: dict[str, Any] = {table: rows(table, **values) for table, values in columns.items()}
    return Plan(routes=tuple(routes), equipment=plain["equipment"], week=week, **tables)
