"""Public routing instances in VRPLIB's format, as scenarios of one period whose cost is their length."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import vrplib

from solver.inputs.files.write import write_folder
from solver.inputs.schema.types import Floats, Tables
from solver.inputs.tables.cells import clock_text

_SECONDS_A_DAY = 86_400
ROUNDING = {"CVRP": ("round", 1), "VRPTW": ("dimacs", 10), "MDVRPTW": ("exact", 1000)}
"""For each kind, PyVRP's name for the way in which legs are rounded, and the factor that it applies."""


class Instance(NamedTuple):
    path: Path
    kind: str
    best: float  # the best known cost, in the scenario's money

    @property
    def name(self) -> str:
        return self.path.stem

    def write(self, folder: Path) -> Path:
        write_folder(scenario_tables(self.path), folder)
        return folder


def instances(folder: Path) -> list[Instance]:
    """Those that the folder's `best-known.csv` lists. With several depots, its costs are in thousandths."""
    known = pd.read_csv(folder / "best-known.csv")[["instance", "kind", "best"]]
    return [
        Instance(folder / f"{name}.vrp", kind, best / (1000 if kind == "MDVRPTW" else 1))
        for name, kind, best in known.itertuples(index=False)
    ]


def _legs(places: Floats, kind: str) -> Floats:
    scale = ROUNDING[kind][1]
    exact = scale * np.linalg.norm(places[:, None] - places, axis=2)
    return np.asarray((np.floor(exact) if kind == "VRPTW" else np.round(exact)) / scale)


def scenario_tables(path: Path) -> Tables:
    """The instance's unit of time becomes as many whole seconds as let its horizon fit in a day."""
    given: dict[str, Any] = vrplib.read_instance(path, compute_edge_weights=False)
    places, depots = given["node_coord"].astype(float), len(given["depot"])
    ids = np.array([f"D{n}" if n < depots else f"C{n}" for n in range(len(places))])
    sites = pd.DataFrame({"id": ids, "x": places[:, 0], "y": places[:, 1]})
    vehicles = pd.DataFrame({"vehicle": ["van"], "count": given.get("vehicles", "")})
    if depots > 1:
        homes, counts = np.unique(given["vehicles_depot"] - 1, return_counts=True)
        vehicles = pd.DataFrame({"vehicle": "van " + ids[homes], "count": counts, "home": ids[homes]})
    vehicles = vehicles.assign(capacity=given["capacity"], cost_per_km=1)
    if "time_window" in given:
        seconds = (_SECONDS_A_DAY - 1) // given["time_window"].max()
        for name, times in zip(("opens", "closes"), given["time_window"].T, strict=True):
            sites[name] = [clock_text(time * seconds / 60) for time in times]
        sites["service_minutes"] = given["service_time"] * (sites.index >= depots) * seconds / 60
        vehicles["speed_kmh"] = 3600 / seconds
        if "vehicles_max_duration" in given:
            vehicles["max_hours"] = given["vehicles_max_duration"] * seconds / 3600
    tables = {
        "settings": pd.DataFrame({"setting": ["name", "objectives"], "value": [path.stem, "cost"]}),
        "plant": sites[:depots],
        "retailers": sites[depots:],
        "demand": pd.DataFrame({"retailer": ids, "1": given["demand"]})[depots:],
        "vehicles": vehicles,
        "distances": pd.DataFrame(_legs(places, given["type"]), ids, ids).reset_index(names="from"),
    }
    return {name: table.astype(str).reset_index(drop=True) for name, table in tables.items()}
