"""Preparing a map, measuring a table, finding addresses, and searching on one-way distances.

python -m benchmarks.roads FOLDER

FOLDER holds an .osm.pbf extract. It takes the roads extra.
"""

import argparse
import os
import time
from collections.abc import Iterator
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.harness import Line
from benchmarks.respelling import respelt
from solver.inputs.schema.types import Tables
from solver.methods.job.options import Options
from solver.methods.solve import solve
from solver.roads.addresses.finder import SURE, Finder
from solver.roads.addresses.gazetteer import HOUSES, TOWNS, Gazetteer
from solver.roads.extracts.prepare import CONTENTS, prepare_map
from solver.roads.measuring import measure_roads
from solver.scenario.build import build_scenario
from solver.scenario.distances import great_circle_km
from solver.scenario.scenario import Scenario

PARTS = ("table", "addresses", "search")
_CAPACITY = 200  # a shop takes 1 to 19, so a route has about 20 stops


def _cpu_seconds() -> float:
    return sum(os.times()[:4])


def _business(houses: pd.DataFrame, seed: int) -> Tables:
    """The first house is the plant."""
    ids = [f"S{number}" for number in range(len(houses))]
    sites = houses[["lat", "lon"]].assign(id=ids).astype(str)
    demand = {"retailer": ids[1:], "1": np.random.default_rng(seed).integers(1, 20, len(ids) - 1)}
    fleet = {"vehicle": ["van"], "capacity": [_CAPACITY], "cost_per_km": [1]}
    tables = {"plant": sites[:1], "retailers": sites[1:], "demand": demand, "vehicles": fleet}
    return build_scenario(tables).tables


def _addresses(folder: Path, count: int, seed: int) -> Iterator[Line]:
    """Then again with those houses taken off the map, when no match at all may be sure."""
    everything, towns = pd.read_parquet(folder / HOUSES), pd.read_parquet(folder / TOWNS)
    chosen, random = _houses(folder).sample(count, random_state=seed), Random(seed)
    typed = [respelt(house[:4], random) for house in chosen.to_numpy().tolist()]
    for houses in (everything, everything.drop(chosen.index)):
        finder = Finder(Gazetteer(houses, towns))
        matches = [finder.best(address) for address in typed]
        points = np.array([match.point if match else (np.nan, np.nan) for match in matches])
        near = great_circle_km(points, chosen[["lon", "lat"]].to_numpy()) <= 0.1
        sure = np.array([match is not None and match.level == SURE for match in matches])
        wrong, whole = int((sure & ~near).sum()), houses is everything
        yield Line(
            f"{count:,} respelt addresses{'' if whole else ' whose houses are not mapped'}, seed {seed}",
            f"{near.mean():.1%} within 100 m; {sure.sum()} sure, of which {wrong} wrong",
            "95%; " * whole + "no sure one wrong",
            not wrong and (near.mean() >= 0.95 or not whole),
        )


def _houses(folder: Path) -> pd.DataFrame:
    houses = pd.read_parquet(folder / HOUSES)
    return houses[(houses[["number", "postcode", "town"]] != "").all(axis=1)]


def _pyvrp_km(scenario: Scenario, seconds: float, seed: int) -> float:
    loads = scenario.demand[:, 0, 0].astype(int).tolist()
    metres: Any = (1000 * scenario.km).round().astype(np.int64)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in loads],
        [pyvrp.Client(site, [load]) for site, load in enumerate(loads) if site],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(len(loads), [_CAPACITY])],
        [metres],
        [0 * metres],
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost() / 1000


def _search(tables: Tables, seconds: float, seed: int) -> Iterator[Line]:
    one_way = build_scenario(tables)
    mean = ((one_way.km + one_way.km.T) / 2).round(3)[~np.eye(one_way.n_sites, dtype=bool)]
    both_ways = build_scenario({**tables, "distances": tables["distances"].assign(km=mean)})
    for name, scenario in (("one-way distances", one_way), ("each pair's mean distance", both_ways)):
        options = Options(objectives=("distance",), time_limit=seconds, seed=seed)
        ours = min((plan.measures["distance"] for plan in solve(scenario, options).front), default=np.inf)
        theirs = _pyvrp_km(scenario, seconds, seed)
        yield Line(
            f"One period, {name}, {seconds:g} s each, seed {seed}",
            f"{ours:,.1f} km; {ours / theirs - 1:+.2%} on PyVRP's {theirs:,.1f} km",
            "within 1%",
            ours <= 1.01 * theirs,
        )


def _lines(extract: Path, choices: argparse.Namespace) -> Iterator[Line]:
    start, cpu = time.monotonic(), _cpu_seconds()
    source = prepare_map(extract, "van")
    took = time.monotonic() - start
    yield Line(
        f"Preparing {extract.name}", f"{took:.1f} s ({_cpu_seconds() - cpu:.1f} s of CPU)", "60 s", took < 60
    )
    folder = source.folder / CONTENTS
    for seed in choices.seeds:
        if "addresses" in choices.only:
            yield from _addresses(folder, choices.addresses, seed)
        if not {"table", "search"} & set(choices.only):
            continue
        # Some houses are huts that no van reaches. The checks name them, and others take their place.
        houses = _houses(folder).sample(frac=1, random_state=seed)
        while True:
            tables = _business(houses[: choices.sites], seed)
            start, cpu = time.monotonic(), _cpu_seconds()
            done = measure_roads(tables, source, "van", afresh=True)
            took = time.monotonic() - start
            if done.tables:
                break
            houses = houses.drop(houses.index[[int(id_[1:]) for id_, _ in done.problems]])
        measured = f"{took:.1f} s ({_cpu_seconds() - cpu:.1f} s of CPU)"
        yield Line(f"A checked table for {choices.sites} sites, seed {seed}", measured, "5 s", took < 5)
        if "search" in choices.only:
            yield from _search(done.tables, choices.seconds, seed)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.roads", description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--sites", type=int, default=400)
    parser.add_argument("--addresses", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=60)
    choices = parser.parse_args()
    if (extract := min(choices.folder.glob("*.osm.pbf"), default=None)) is None:
        parser.error(f"{choices.folder} holds no .osm.pbf file")
    with TemporaryDirectory() as home:
        os.environ["FRESHROUTE_HOME"] = home
        print(Line.HEADER)
        for line in _lines(extract, choices):
            print(line, flush=True)


if __name__ == "__main__":
    main()
