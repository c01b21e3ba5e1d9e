"""Waits outside the solve: compiling the search, and explaining why there is no plan."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.harness import Bench, Job, Line, Row
from benchmarks.process import freshroute, python
from solver.methods.search.kernels.cache import KERNELS


def compiling(_: Bench) -> Iterator[Line]:
    for work, kernels in {"for few products": ("tours", "stock"), "for many": tuple(KERNELS)}.items():
        with TemporaryDirectory() as cache:
            script = f"from solver.methods.search.warmup import load_kernel; load_kernel({kernels})"
            usage = python("-c", script, environment={"NUMBA_CACHE_DIR": cache})
            functions = len(list(Path(cache).rglob("*.code")))
        measured = f"{usage.wall:.1f} s" if functions else "nothing was cached"
        met = functions > 0 and usage.wall < 20
        yield Line(f"Compiling from an empty cache, {work}", measured, "under 20 s", met, usage)


def _stop_production(folder: Path) -> None:
    """Stock could bridge the stop, if the plant had room for it or the vehicles could move it out."""
    _edit(folder / "production.csv", "capacity", 0, rows=slice(4, 7))
    _edit(folder / "plant.csv", "capacity", 1000)


def _shrink_fleet(folder: Path) -> None:
    """The first period is covered by opening stock, so the shortfall only builds up later."""
    demand = pd.read_csv(folder / "demand.csv")
    stock = pd.DataFrame({"site": demand["retailer"], "age": 0, "quantity": demand["1"]})
    stock.to_csv(folder / "stock.csv", index=False)
    _edit(folder / "vehicles.csv", "count", 6)


def _edit(path: Path, column: str, value: int, rows: slice = slice(None)) -> None:
    table = pd.read_csv(path)
    table.loc[table.index[rows], column] = value
    table.to_csv(path, index=False)


def no_plan(bench: Bench) -> Iterator[Line]:
    source = bench.generated("li2018", retailers=100, periods=12)
    for name, spoil in {"production stop": _stop_production, "small fleet": _shrink_fleet}.items():
        broken, mended = (
            source.with_name(f"{name.replace(' ', '-')}-{state}") for state in ("broken", "mended")
        )
        for folder in (broken, mended):
            shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(source, broken)
        spoil(broken)
        usage = freshroute("explain", broken, "--out", mended)
        works = mended.exists() and all(
            run.plans for run in bench.measure(Job(mended, 20, objectives="cost"))
        )
        measured = f"{usage.wall:.1f} s; " + (
            "its changes give a plan" if works else "no changes that give a plan"
        )
        yield Line(f"No plan at 100 by 12: {name}", measured, "under 30 s", works and usage.wall < 30, usage)


ROWS = {
    "compile": Row("compiling the search from an empty cache", compiling),
    "no-plan": Row("explaining two impossible scenarios of 100 retailers", no_plan),
}
