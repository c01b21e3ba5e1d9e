"""Time and memory for reading large demand and till exports, and for refusing input past each limit."""

import json
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pyarrow as pa
import xlsxwriter
from pyarrow import parquet

from benchmarks.harness import Line
from benchmarks.process import python
from solver.inputs.schema.problems import InputError
from solver.methods.no_plan.quick_checks import quick_checks
from solver.scenario.load import load_scenario

Writer = Callable[[Path], None]


def _network(retailers: int, periods: int, products: int, folder: Path) -> None:
    """Long demand with dates, and quantities that seldom repeat, which is the slow case."""
    draw = np.random.default_rng(0)
    (folder / "plant.csv").write_text("id,lat,lon\nP,51.5,-1\n")
    points = enumerate(draw.uniform((51, -2), (52, 0), (retailers, 2)))
    (folder / "retailers.csv").write_text(
        "id,lat,lon\n" + "".join(f"S{i},{a:.5f},{b:.5f}\n" for i, (a, b) in points)
    )
    dates = np.datetime64("2027-01-04") + np.arange(periods)
    keys = [f"p{product},{date}" for product in range(products) for date in dates]
    with (folder / "demand.csv").open("w") as file:
        file.write("retailer,product,period,quantity\n")
        for shop in range(retailers):
            amounts = zip(keys, draw.uniform(0, 500, len(keys)).tolist(), strict=True)
            file.writelines(f"S{shop},{key},{amount:.2f}\n" for key, amount in amounts)


def _till(lines: int, folder: Path, name: str = "orders.csv") -> None:
    """Four weeks of 400 shops and 40 products, with a time on each line, voids, returns and money."""
    _network(400, 1, 1, folder)
    (folder / "demand.csv").unlink()
    draw = np.random.default_rng(0)
    shop, product, pieces = (draw.integers(low, high, lines) for low, high in ((0, 400), (0, 40), (1, 9)))
    times = np.datetime64("2027-01-04T00:00:00") + np.sort(draw.integers(0, 28 * 86400, lines))
    state = draw.choice(["Paid", "Void", "Return"], lines, p=[0.97, 0.02, 0.01])
    for row in np.flatnonzero(state == "Return"):  # it takes back part of the line before
        same = row > 0 and state[row - 1] == "Paid"
        shop[row], product[row], times[row] = shop[row - same], product[row - same], times[row - same]
        pieces[row], state[row] = 1, "Return" if same else "Paid"
    columns = (
        shop.tolist(),
        np.datetime_as_string(times).tolist(),
        product.tolist(),
        pieces.tolist(),
        state.tolist(),
    )
    with (folder / name).open("w", encoding="utf-8") as file:
        file.write("Receipt no,Store,Timestamp,Item,Pcs,Net sales,Type\n")
        for i, (store, at, item, count, kind) in enumerate(zip(*columns, strict=True)):
            at = at.replace("T", " ")
            file.write(f"R{i // 3:07},S{store},{at},Loaf {item},{count},€{count * 1.85:.2f},{kind}\n")


def _in_a_workbook(retailers: int, periods: int, products: int, folder: Path) -> None:
    _network(retailers, periods, products, folder)
    source = folder / "demand.csv"
    with xlsxwriter.Workbook(
        folder / "demand.xlsx", {"constant_memory": True, "strings_to_numbers": True}
    ) as book:
        sheet = book.add_worksheet("demand")
        with source.open() as lines:
            for row, line in enumerate(lines):
                sheet.write_row(row, 0, line.strip().split(","))
    source.unlink()


def _swelling(name: str, member: str, folder: Path) -> None:
    with (
        zipfile.ZipFile(folder / name, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open(member, "w") as file,
    ):
        for _ in range(510):
            file.write(b"0" * 2**20)


def _long_file(folder: Path) -> None:
    with (folder / "demand.csv").open("wb") as file:
        file.writelines([b"retailer,period,quantity\n", *[b"S1,1,5\n" * 2**20] * 30])


def _far_corner(folder: Path) -> None:
    with xlsxwriter.Workbook(folder / "demand.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "retailer")
        sheet.write("XFD1048576", 1)


def _long_id(folder: Path) -> None:
    same = pa.array(np.zeros(10_000_000, np.int32))
    values = {"date": "2027-01-04", "retailer": "x" * 2000, "quantity": "1"}
    table = pa.table({name: pa.DictionaryArray.from_arrays(same, [text]) for name, text in values.items()})
    parquet.write_table(table, folder / "history.parquet", store_schema=False)


READ: dict[str, Writer] = {
    "250 x 60 x 10, CSV": partial(_network, 250, 60, 10),
    "500 x 60 x 10, CSV": partial(_network, 500, 60, 10),
    "1,000 x 60 x 10, CSV": partial(_network, 1000, 60, 10),
    "2,000 x 60 x 10, CSV": partial(_network, 2000, 60, 10),
    "1,000 x 60 x 10, workbook": partial(_in_a_workbook, 1000, 60, 10),
    "250,000 till lines": partial(_till, 250_000),
    "500,000 till lines": partial(_till, 500_000),
    "a million till lines": partial(_till, 1_000_000),
    "a million till lines as a history, with its forecast": partial(_till, 1_000_000, name="history.csv"),
    "two million till lines": partial(_till, 2_000_000),
}
REFUSED: dict[str, Writer] = {
    "5,001 retailers, in 44 MB": partial(_network, 5001, 34, 10),
    "401 periods, in 40 MB": partial(_network, 400, 401, 10),
    "1,001 products, in 41 MB": partial(_network, 80, 20, 1001),
    "a file of 210 MB": _long_file,
    "a zip that unpacks to 510 MB": partial(_swelling, "../scenario.zip", "demand.csv"),
    "a workbook that unpacks to 510 MB": partial(_swelling, "demand.xlsx", "xl/workbook.xml"),
    "a cell in a sheet's far corner": _far_corner,
    "Parquet with a long id on 10 million rows": _long_id,
}


def _check(source: Path, record: Path) -> None:
    started, refusal = time.perf_counter(), ""
    try:
        quick_checks(load_scenario(source))
    except InputError as error:
        refusal = error.problems[0].message
    record.write_text(json.dumps([time.perf_counter() - started, refusal]))


def _lines() -> Iterator[Line]:
    for name, write in (READ | REFUSED).items():
        with TemporaryDirectory() as scratch:
            folder, record = Path(scratch, "scenario"), Path(scratch, "record.json")
            folder.mkdir()
            write(folder)
            source = next(Path(scratch).glob("*.zip"), folder)
            usage = python("-m", "benchmarks.reading", source, record)
            seconds, refusal = json.loads(record.read_text())
        measured = f"{seconds:.2f} s. {refusal}".strip()
        if name.startswith("a million till lines"):
            met = not refusal and seconds < 15 and usage.peak_mb < 1500
            yield Line(f"Read {name}", measured, "under 15 s and 1.5 GB", met, usage)
        elif name in READ:
            target = "under 10 s" if name.startswith("1,000") else ""
            yield Line(
                f"Read {name}", measured, target, not refusal and seconds < 10 if target else None, usage
            )
        else:
            met = "the limit is" in refusal and seconds < 2 and usage.peak_mb < 1000
            yield Line(f"Refuse {name}", measured, "under 2 s and 1 GB", met, usage)


if __name__ == "__main__":
    if len(sys.argv) > 1:  # the measured child, so that its memory is its own
        _check(*map(Path, sys.argv[1:]))
    else:
        print(Line.HEADER)
        for line in _lines():
            print(line, flush=True)
