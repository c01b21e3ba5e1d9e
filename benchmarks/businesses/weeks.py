"""Standing weeks for invented businesses with past sales: their fronts, and the mornings after."""

import shutil
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.businesses.fronts import business
from benchmarks.harness import Bench, Line, Row
from benchmarks.process import freshroute
from solver.inputs.files.write import write_folder
from solver.inputs.tables.edit import Change, apply_changes
from solver.scenario.load import load_scenario

_PAST, _MORNINGS = 140, 3  # days
# the business, and the seconds for a first week, the front and a morning, and the megabytes
_TARGETS = (("dairy", 5, 30, 5, 1000), ("chain", np.inf, 90, 15, 2000))


def with_past_sales(plain: Path, seed: int) -> tuple[Path, list[Path]]:
    """With sales drawn around its average week, and a file of sales for each of the next days."""
    scenario, draw, folder = (
        load_scenario(plain),
        np.random.default_rng(seed),
        plain.with_name(f"{plain.name}-sales"),
    )
    assert scenario.dates
    usual = scenario.demand[1:].mean(axis=2)
    weekdays = scenario.demand.sum(axis=(0, 1))[:7] / usual.sum()
    mean = (
        usual
        * np.resize(weekdays, _PAST + _MORNINGS)[:, None, None]
        * draw.lognormal(0, 0.06, (_PAST + _MORNINGS, 1, 1))
    )
    sold = draw.poisson(mean * draw.gamma(40, 1 / 40, mean.shape))
    first: date = scenario.dates[0] - timedelta(_PAST)
    day, shop, product = sold.nonzero()
    dates = np.array([str(first + timedelta(offset)) for offset in range(len(sold))])
    ids = np.array(scenario.sites.ids[1:])[shop], np.array(scenario.products.ids)[product]
    lines = pd.DataFrame(
        {"date": dates[day], "retailer": ids[0], "product": ids[1], "quantity": sold[day, shop, product]}
    )
    tables = {name: table for name, table in scenario.tables.items() if name != "demand"}
    shutil.rmtree(folder, ignore_errors=True)
    write_folder(apply_changes(tables, [Change.of_setting("objectives", "")]), folder)
    lines[day < _PAST].to_csv(folder / "history.csv", index=False)
    files = [folder.with_name(f"{folder.name}-{later}.csv") for later in range(_MORNINGS)]
    for later, file in enumerate(files):
        lines[day == _PAST + later].to_csv(file, index=False)
    return folder, files


def weeks(bench: Bench) -> Iterator[Line]:
    for kind, first, seconds, morning, megabytes in _TARGETS:
        for draw in (bench.seeds or [0]) if bench.wants(kind) else ():
            folder, sales = with_past_sales(business(bench, kind, draw), draw)
            out = folder.with_name(f"{folder.name}-out")
            shutil.rmtree(out, ignore_errors=True)
            usage = freshroute("solve", folder, "--time-limit", bench.seconds or seconds, "--out", out)
            front = pd.read_csv(out / "front.csv")
            ends = (
                f"{week.weekly_profit:,.0f} at {week.weekly_availability:.2%}"
                for week in front.iloc[[0, -1]].itertuples()
            )
            met = len(front) >= 15 and (usage.first_plan or np.inf) <= first and usage.peak_mb < megabytes
            target = f"15 weeks, under {megabytes:,} MB" + f", the first in {first} s" * bool(
                np.isfinite(first)
            )
            yield Line(
                f"`{kind}`, draw {draw}, {seconds} s",
                f"{len(front)} weeks, from {' to '.join(ends)}",
                target,
                met,
                usage,
            )
            for number, file in enumerate(sales, 1):
                usage = freshroute(
                    "next-day",
                    folder if number == 1 else out / "scenario",
                    out,
                    "--sales",
                    file,
                    "--out",
                    out,
                )
                changes = len(pd.read_csv(out / "week_changes.csv"))
                met = usage.wall <= morning and usage.peak_mb < megabytes
                yield Line(
                    f"Its morning {number}",
                    f"{changes} changes in the coming week",
                    f"{morning} s",
                    met,
                    usage,
                )


ROWS = {"weeks": Row("fronts of standing weeks for the dairy and the chain, and their mornings", weeks)}
