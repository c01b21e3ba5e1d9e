import shutil
from typing import NamedTuple

import pytest

from solver.cli import run

# Each setup that is saved costs freshness, so the front runs from one production run to three.
TABLES = {
    "settings": "setting,value\nname,Corner shops\ncurrency,EUR\nperiod,day\n",
    "plant": "id,lat,lon\nP,52.0,5.0\n",
    "retailers": "id,name,lat,lon,holding_cost\nA,[b]Deli[/b] :smile:,52.01,5,0.1\nB,Kiosk,52,5.02,0.1\n",
    "demand": "retailer,1,2,3\nA,10,20,10\nB,5,0,15\n",
    "products": "product,shelf_life\nmilk,3\n",
    "production": "capacity,setup_cost,unit_cost\n100,50,1\n",
    "vehicles": "vehicle,count,capacity,cost_per_km\nvan,1,80,1\n",
}
QUICKLY = ("--method", "exact", "--points", "3", "--iterations", "1000")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


def write_shops(folder):
    folder.mkdir()
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture
def freshroute(capsys):
    def call(*arguments):
        status = run(list(map(str, arguments)))
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def quickly():
    return QUICKLY


@pytest.fixture
def shops(tmp_path):
    return write_shops(tmp_path / "shops")


@pytest.fixture
def impossible(shops):
    (shops / "production.csv").write_text("period,capacity\n1,12\n")
    return shops


@pytest.fixture(scope="session")
def solved_once(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    assert run(["solve", str(write_shops(folder / "shops")), *QUICKLY, "--out", str(folder / "out")]) == 0
    return folder / "out"


@pytest.fixture
def export(solved_once, tmp_path):
    """The front of `shops`, with three plans."""
    return shutil.copytree(solved_once, tmp_path / "export")
