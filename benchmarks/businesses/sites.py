"""An invented business with two plants and three depots, beside each site planning alone."""

import math
import random
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.businesses.invented import make, write
from benchmarks.harness import Bench, Job, Line, Row
from benchmarks.rivalry import outcome
from solver.methods.job.job import Job as Solve
from solver.methods.job.options import Options
from solver.methods.sites.layer import Layer
from solver.methods.sites.rounds import Rounds
from solver.methods.sites.side_by_side import SideBySide
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.files.reading import read_plan
from solver.scenario.load import load_scenario
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import plain_sourcing

_CENTRE, _STRETCH = (51.45, -2.4), 2.0  # the chain's shops, over a region twice as wide
_SITES = {"WEST": (0.1, -0.55), "EAST": (-0.1, 0.5), "NORTH": (0.45, 0.2), "SOUTH": (-0.45, -0.3)}
_SITES |= {"COAST": (0.35, -0.85)}
_PLANTS = ("WEST", "EAST")
_TRUNKS = ("WEST EAST", "EAST WEST", "WEST NORTH", "EAST NORTH", "WEST SOUTH", "EAST SOUTH", "WEST COAST")
_KM_A_DEGREE = (111.0, 69.0)


def make_sites(folder: Path, seed: int = 0, **sizes: int) -> Path:
    """Each plant makes a quarter of the range alone, and the other half is made by both, at other costs."""
    make("chain", folder, seed, **sizes)
    draw = random.Random(f"sites{seed}")
    shops, made, fleet = (
        pd.read_csv(folder / f"{name}.csv", dtype={"opens": str, "closes": str})
        for name in ("retailers", "production", "vehicles")
    )
    for column, centre in zip(("lat", "lon"), _CENTRE, strict=True):
        shops[column] = (centre + _STRETCH * (shops[column] - centre)).round(5)
    shops.to_csv(folder / "retailers.csv", index=False)
    plants = [
        [
            site,
            "yes" if site in _PLANTS else "no",
            _CENTRE[0] + north,
            _CENTRE[1] + east,
            0.01,
            "04:00",
            "16:00",
            20,
        ]
        for site, (north, east) in _SITES.items()
    ]
    write(folder, "plant", "id makes lat lon holding_cost opens closes service_minutes", plants)
    runs = [
        [site, product, setup, round(unit * draw.uniform(0.95, 1.05), 2), most * (index % 4 != 1 - number)]
        for index, (product, setup, unit, most) in enumerate(made.itertuples(index=False))
        for number, site in enumerate(_PLANTS)
    ]
    write(folder, "production", "site product setup_cost unit_cost capacity", runs)
    based = [
        fleet.assign(
            vehicle=fleet["vehicle"] + f" {site}", home=site, count=(fleet["count"] * 0.3).map(math.ceil)
        )
        for site in _SITES
    ]
    pd.concat(based).to_csv(folder / "vehicles.csv", index=False)
    trunks = []
    for source, end in map(str.split, _TRUNKS):
        legs = (km * (a - b) for km, a, b in zip(_KM_A_DEGREE, _SITES[source], _SITES[end], strict=True))
        there_and_back = 2 * 1.3 * math.hypot(*legs)
        trunks.append([source, end, 0, 8 * fleet["capacity"].min(), round(60 + 0.9 * there_and_back), 0.002])
    write(folder, "trunks", "from to lead_time capacity fixed_cost cost_per_unit", trunks)
    return folder


def each_alone(scenario: Scenario, seconds: float, seed: int) -> Evaluation | None:
    """Each shop goes to its nearest site, which orders from its cheapest maker and seeks its own best profit.

    Runs and trips that the sites happen to share are paid only once.
    """
    job = Solve(scenario, Options(objectives=("profit",), time_limit=seconds, seed=seed))
    job.trims = False
    with closing(SideBySide(job, None)) as places:
        nearest = np.argmin(scenario.km[: scenario.n_plants], axis=0)
        Rounds(job, Layer(job), places).run(plain_sourcing(scenario, nearest), [], 1.0)
    return next((evaluate(scenario, found.plan) for found in job.archive.everything), None)


def _other_costs(found: Evaluation) -> float:
    return found.measures["cost"] - found.costs["Production"]


def against_each_alone(bench: Bench) -> Iterator[Line]:
    target = "a plan in 15 s; 15 plans; under 2 GB; other costs 3% below each site alone"
    for draw in bench.seeds or range(3):
        folder = make_sites(bench.results / "scenarios" / f"sites-draw{draw}", draw)
        run, scenario = next(replace(bench, seeds=[draw]).measure(Job(folder, 90))), load_scenario(folder)
        rival = each_alone(scenario, bench.rival_seconds or run.job.seconds, draw)
        if not run.plans or rival is None:
            yield Line.of(run, "`sites`", f"{outcome(run)}; nothing to compare", target, False)
            continue
        best = evaluate(scenario, read_plan(scenario, run.folder / "plans" / "1"))
        saved = 1 - _other_costs(best) / _other_costs(rival)
        measured = (
            f"{outcome(run)}; other costs {_other_costs(best):,.0f}, {saved:.1%} below each site alone, "
            f"whose profit is {rival.measures['profit']:,.0f}"
        )
        quick = (run.usage.first_plan or 90) <= 15 and run.usage.peak_mb < 2000
        yield Line.of(run, "`sites`", measured, target, quick and run.plans >= 15 and saved >= 0.03)


ROWS = {"sites": Row("2 plants, 3 depots and 400 shops, beside each site alone", against_each_alone)}
