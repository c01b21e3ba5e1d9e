"""A year of mornings, and kills of next-day: python -m benchmarks.journal [--days N] [--kills N].

The kills need a system that can fork.
"""

import argparse
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.businesses.invented import make
from benchmarks.process import freshroute
from solver import Options, Scenario, build_scenario, load_scenario, solve
from solver.cli import day_folder, run
from solver.inputs.files.switching import sole_writer
from solver.inputs.files.write import write_folder
from solver.inputs.tables import history as packed
from solver.inputs.tables.edit import Change, apply_changes
from solver.routine.journal.book import NewEntry
from solver.routine.journal.entries import Store
from solver.routine.journal.folder import FOLDER, FolderStore, open_journal
from solver.routine.journal.journal import Journal
from solver.routine.journal.results import results
from solver.routine.journal.sales import sales_draft
from solver.routine.morning import morning

_WEEKS_BEFORE = 12
_PLANNED_DAYS = 14  # the first week fills the shelves, so it is the second that is repeated
_QUICKLY = Options(iterations=1, points=1, objectives=("weekly_profit",))
_FILE_EVENTS = ("os.rename", "os.link", "os.remove", "os.mkdir", "os.rmdir", "os.chmod")


class Dairy:
    """The invented dairy, whose first week's demand is the mean of every week's sales."""

    def __init__(self, **sizes: int) -> None:
        with tempfile.TemporaryDirectory() as folder:
            self._given = load_scenario(make("dairy", Path(folder), **sizes))
        assert self._given.dates
        self.first = self._given.dates[0]

    def sales(self, day: date) -> pd.DataFrame:
        sites, products = np.array(self._given.sites.ids), np.array(self._given.products.ids)
        sold = np.random.default_rng(day.toordinal()).poisson(self._given.demand[..., day.weekday()])
        site, product = sold.nonzero()
        lines = {"date": str(day), "retailer": sites[site], "product": products[product]}
        return pd.DataFrame(lines | {"quantity": sold[site, product], "sold_out": ""}).astype(str)

    def scenario(self) -> Scenario:
        days = (self.first - timedelta(day + 1) for day in range(7 * _WEEKS_BEFORE))
        tables = {name: table for name, table in self._given.tables.items() if name != "demand"}
        tables["history"] = packed.pack(pd.concat(map(self.sales, days)).astype("category"))
        return build_scenario(apply_changes(tables, [Change.of_setting("selling_order", "oldest_first")]))


def a_year(store: Store, days: int = 365, **sizes: int) -> Dairy:
    """Fills a store. Each day is recorded and replayed, but later weeks repeat the second's plans."""
    dairy, journal = Dairy(**sizes), Journal(store)
    scenario = dairy.scenario()
    week = [(scenario, solve(scenario, _QUICKLY).front[0])]
    journal.begin(*week[0], _QUICKLY.objectives)
    for offset in range(1, days + 1):
        journal, today = Journal(store), dairy.first + timedelta(offset)
        sold = packed.pack(dairy.sales(today - timedelta(1)).astype("category"))
        journal.add([NewEntry("morning", today, today), sales_draft(sold, np.zeros(len(sold)), "sales.csv")])
        if offset < _PLANNED_DAYS or offset == days:
            scenario = journal.scenario()
            solution = morning(*journal.adopted.in_terms_of(scenario), scenario, _QUICKLY).front[0]
            week.append((scenario, solution))
        else:
            scenario, solution = week[7 + offset % 7]
            assert scenario.uncertainty
            # No two days are stored alike, as no two forecasts are.
            forecast = replace(
                scenario.uncertainty, mean=(scenario.uncertainty.mean * (1 + offset / 1e4)).round(3)
            )
            found = journal.morning().held.tables(scenario.tables, journal.names)
            dates = tuple(today + timedelta(day) for day in range(scenario.n_periods))
            scenario = replace(
                scenario, dates=dates, uncertainty=forecast, tables={**scenario.tables, **found}
            )
        journal.adopt(scenario, solution, _QUICKLY.objectives)
    return dairy


def _timed(work: Callable[[], object]) -> str:
    started = time.perf_counter()
    work()
    return f"{time.perf_counter() - started:.2f} s"


def measure_year(home: Path, days: int) -> None:
    dairy, out = a_year(store := FolderStore(), days), home / "year"
    journal = Journal(store)
    scenario = journal.scenario()
    front = morning(*journal.adopted.in_terms_of(scenario), scenario, _QUICKLY).front
    with sole_writer(out):
        day_folder.save_day(journal, scenario, front, 0, _QUICKLY, out, {})
    dairy.sales(journal.today).to_csv(home / "sales.csv", index=False)

    def opening() -> object:
        opened = open_journal(out)
        return opened.needs_plan, opened.adopted.scenario, opened.adopted.plan

    size = sum(file.stat().st_size for file in (out / FOLDER).iterdir()) / 2**20
    usage = freshroute(
        "next-day", out / "scenario", out, "--sales", home / "sales.csv", "--time-limit", 5, "--out", out
    )
    print(f"| After {days} mornings of the dairy | |\n|---|---|")
    print(f"| The journal | {size:.0f} MB |\n| Opening it, with today's plan | {_timed(opening)} |")
    print(f"| Today's tables | {_timed(lambda: open_journal(out).tables())} |")
    print(f"| Results | {_timed(lambda: results(out))} |")
    print(f"| `next-day --time-limit 5` | {usage.wall:.1f} s, {usage.peak_mb:.0f} MB |")


def _quietly(*words: object) -> int:
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere), redirect_stderr(nowhere):
        return run(list(map(str, words)))


def _contents(folder: Path) -> dict[str, bytes]:
    """All that a reader sees, but for the journal's times."""
    files = [*folder.glob("*.csv"), *folder.glob("scenario/*"), *folder.glob("plans/*/*")]
    days = {"today": str(open_journal(folder).today).encode()}
    return days | {str(file.relative_to(folder)): file.read_bytes() for file in files}


def _forked(words: tuple[object, ...], seconds: float | None, operation: int | None) -> int:
    """Killed after some seconds, or at a change to a file. Unkilled, it gives a tenth of their number."""
    if not (child := os.fork()):
        count = 0

        def watch(event: str, _: Any) -> None:
            nonlocal count
            if event in _FILE_EVENTS and (count := count + 1) == operation:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(watch)
        try:
            _quietly(*words)
        finally:
            os._exit(min(count // 10, 255))
    if seconds is not None:
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def measure_kills(home: Path, kills: int) -> None:
    dairy, old, live, draw = Dairy(shops=4, products=2), home / "old", home / "day" / "out", random.Random(0)
    write_folder(dairy.scenario().tables, home / "shops")
    for day in range(3):
        dairy.sales(dairy.first + timedelta(day)).to_csv(home / f"{day}.csv", index=False)

    def words(day: int, out: Path = live) -> tuple[object, ...]:
        source = out / "scenario" if day else home / "shops"
        return "next-day", source, out, "--sales", home / f"{day}.csv", "--iterations", 1, "--out", out

    def afresh() -> None:
        shutil.rmtree(live.parent, ignore_errors=True)
        shutil.copytree(old, live)

    assert not _quietly(
        "solve", home / "shops", "--objectives", "weekly_profit", "--iterations", 1, "--out", old
    )
    assert not _quietly(*words(0, old))
    afresh()
    started, operations = time.perf_counter(), 10 * _forked(words(1), None, None)
    seconds, days = (
        time.perf_counter() - started,
        {"the old day": _contents(old), "the new day": _contents(live)},
    )
    found = Counter[str]()
    for kill in range(kills):
        afresh()
        # Most are aimed at the switch, which takes a small part of the time.
        _forked(
            words(1), *((None, draw.randint(1, operations)) if kill % 4 else (draw.uniform(0, seconds), None))
        )
        left = next((name for name, contents in days.items() if contents == _contents(live)), "a mixture")
        found[f"Left {left}"] += 1
        found["The next run failed"] += bool(_quietly(*words(1 + (left == "the new day"))))
        found["Hidden files were left after it"] += any(live.parent.rglob(".*"))
    print(f"| Of {kills} kills | |\n|---|---|")
    for name, count in sorted(({"Left a mixture": 0} | found).items()):
        print(f"| {name} | {count} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--kills", type=int, default=100)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if given.kills:
            measure_kills(Path(scratch), given.kills)
        if given.days:
            measure_year(Path(scratch), given.days)
