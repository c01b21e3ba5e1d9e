"""An invented business with two plants and three depots, beside each site planning alone."""

import math
import random
from pathlib import Path

import pandas as pd

from benchmarks.businesses.invented import make, write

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
