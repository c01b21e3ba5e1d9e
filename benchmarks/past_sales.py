"""Forecasting a large chain, planning for a spread, and the backtest on real sales.

    python -m benchmarks.past_sales [FOLDER]

FOLDER is a scenario with a history, whose last 56 days are backtested.
"""

import gzip
import sys
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.businesses.invented import make
from benchmarks.harness import Line
from benchmarks.invented_sales import invented_sales
from benchmarks.process import freshroute, python
from solver.inputs.files.spreadsheets import csv_bytes
from solver.inputs.files.write import write_folder
from solver.inputs.tables.features import with_spread
from solver.inputs.tables.history import categorical
from solver.scenario.load import load_scenario


def _write_chain(folder: Path) -> None:
    """400 shops x 40 products, with enough days for 6 million lines."""
    draw, shops = np.random.default_rng(0), [f"S{number:03}" for number in range(400)]
    rates = {f"P{number:02}": rate for number, rate in enumerate(draw.lognormal(2.5, 0.7, 40))}
    tables = invented_sales(shops, rates, date(2027, 3, 1), 385)
    history = tables.pop("history")
    tables["plant"] = pd.DataFrame({"id": ["W"], "x": 0, "y": 0})
    tables["retailers"] = pd.DataFrame(
        {"id": shops, "x": draw.uniform(-50, 50, 400), "y": draw.uniform(-50, 50, 400)}
    )
    write_folder(tables, folder / "chain")
    history.to_parquet(folder / "history.parquet")
    discounts = history[["date", "retailer", "product"]].assign(
        factor=categorical(np.zeros(len(history), np.int8), ["discount"])
    )
    discounts.assign(value=draw.choice([0, 0, 0, 0.1, 0.25], len(history))).to_parquet(
        folder / "factors.parquet"
    )
    (folder / "history.csv.gz").write_bytes(gzip.compress(csv_bytes(history), 1))
    (folder / "till.csv").write_bytes(
        csv_bytes(history.rename(columns={"retailer": "Store", "quantity": "Units sold"}))
    )


def _forecasts(folder: Path) -> Iterator[Line]:
    python("-m", "benchmarks.past_sales", "--write", folder)  # a child's peak memory starts at its parent's
    causes = ("--table", f"factors={folder / 'factors.parquet'}", "--set", "country=DE-BY")
    for name, more in (
        ("history.parquet", ()),
        ("history.csv.gz", ()),
        ("till.csv", ()),
        ("history.parquet", causes),
    ):
        usage = freshroute(
            "forecast",
            folder / "chain",
            "--table",
            f"history={folder / name}",
            *more,
            "--out",
            folder / "demand.csv",
        )
        met = usage.wall < 30 and usage.peak_mb < 2000
        yield Line(
            f"Forecast 400 x 40 from 6 million rows, {name}" + " with as many discounts" * bool(more),
            f"{usage.wall:.1f} s",
            "under 30 s and 2 GB",
            met,
            usage,
        )


def _dairy(folder: Path) -> Iterator[Line]:
    write_folder(with_spread(load_scenario(make("dairy", folder / "dairy")).tables, 0.25), folder / "spread")
    fronts, usages = {}, {}
    for objectives in ("profit", "expected_profit,availability"):
        flags = ("--objectives", objectives, "--time-limit", 60, "--out", folder / objectives)
        usages[objectives] = freshroute("solve", folder / "spread", *flags)
        fronts[objectives] = pd.read_csv(folder / objectives / "front.csv")
    for objectives, front in fronts.items():
        ends = front.iloc[[0, -1]].drop_duplicates()
        measured = " to ".join(
            f"{plan.expected_profit:,.0f} at {plan.availability:.1%}" for plan in ends.itertuples()
        )
        target, met = ("15 plans", len(front) >= 15) if "," in objectives else ("", None)
        work = f"dairy with a spread of 25%, {objectives}, 60 s"
        yield Line(work, f"{len(front)} plans; expected profit {measured}", target, met, usages[objectives])


def _backtest(scenario: str, folder: Path) -> Iterator[Line]:
    usage = freshroute("backtest", scenario, "--days", 56, "--out", folder / "backtest")
    rows = pd.read_csv(folder / "backtest" / "summary.csv", index_col="policy").to_dict("index")
    ours, usual = rows["planned"], rows["usual"]
    yield Line("Backtest of 56 days", f"{usage.wall:.0f} s", "under 5 min", usage.wall < 300, usage)
    for label, name, most in (
        ("Margin lost", "margin_lost", 0.088),
        ("Forecast error", "forecast_error", 0.165),
    ):
        yield Line(
            label,
            f"{ours[name]:.1%}; usual rule {usual[name]:.1%}",
            f"at most {most:.1%}",
            ours[name] <= most,
        )
    yield Line(
        "Days within the 80% band", f"{ours['in_band']:.1%}", "75% to 85%", 0.75 <= ours["in_band"] <= 0.85
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--write"]:
        _write_chain(Path(sys.argv[2]))
    else:
        python("-m", "solver.search.warmup")
        print(Line.HEADER)
        with TemporaryDirectory() as scratch:
            parts = [_forecasts(Path(scratch)), _dairy(Path(scratch))]
            for part in parts + [_backtest(scenario, Path(scratch)) for scenario in sys.argv[1:2]]:
                for line in part:
                    print(line, flush=True)
