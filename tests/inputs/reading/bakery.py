"""A small bakery as clean files, to hold untidy ones against."""

from dataclasses import fields, is_dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from tests.sample_files import errors, said

BAKERY = {
    "plant.csv": "id,lat,lon\nHQ,48.2,16.37\n",
    "retailers.csv": "id,lat,lon\nNord,48.29,16.4\nOst,48.19,16.52\nWest,48.21,16.2\n",
    "products.csv": "product,shelf_life\nspelt,3\nroll,2\n",
    "demand.csv": "retailer,product,2027-03-15,2027-03-16\n"
    "Nord,spelt,12,18\nNord,roll,60,48\nOst,spelt,6,0\nOst,roll,24,36\nWest,spelt,9,3\n",
}
LINES = [
    ("Nord", "spelt", 15, 12),
    ("Nord", "spelt", 16, 18),
    ("Nord", "roll", 15, 60),
    ("Nord", "roll", 16, 48),
    ("Ost", "spelt", 15, 6),
    ("Ost", "roll", 15, 24),
    ("Ost", "roll", 16, 36),
    ("West", "spelt", 15, 9),
    ("West", "spelt", 16, 3),
]
SITES = ("HQ", "Nord", "Ost", "West")
KM = np.array([[0, 13, 14, 16], [13, 0, 19, 22], [14, 19, 0, 30], [16, 22, 30, 0]])
MINUTES = np.array([[0, 20, 25, 30], [20, 0, 35, 40], [25, 35, 0, 75], [30, 40, 75, 0]])


def read(given=None, **files):
    """The bakery with some files replaced, or left out (None). `given` are settings."""
    with TemporaryDirectory() as folder:
        for name, content in (BAKERY | {n if "." in n else f"{n}.csv": c for n, c in files.items()}).items():
            if content is not None:
                Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(folder, settings=given)


def refusal(given=None, **files):
    return " ".join(map(str, errors(read, given, **files)))


def lines(header, row, *more):
    """The demand as lines, from a pattern with {shop}, {product}, {day} and {qty}."""
    rows = [row.format(shop=s, product=p, day=d, qty=q, n=i) for i, (s, p, d, q) in enumerate(LINES)]
    return "\n".join([header, *rows, *more, ""])


def shops(headers, *cells):
    """The retailers with more columns. The last of the cells stand for the remaining rows."""
    rows = BAKERY["retailers.csv"].splitlines()
    return "".join(
        f"{row},{more}\n" for row, more in zip(rows, [headers, *cells, *cells[-1:] * 2], strict=False)
    )


def matrix(corner, cell):
    rows = [[SITES[i], *(cell(KM[i, j], MINUTES[i, j], i, j) for j in range(4))] for i in range(4)]
    return "".join(",".join(map(str, row)) + "\n" for row in [[corner, *SITES], *rows])


def legs(header, cells):
    pairs = [(i, j) for i in range(4) for j in range(4) if i != j]
    return (
        header + "\n" + "".join(f"{SITES[i]},{SITES[j]},{cells(KM[i, j], MINUTES[i, j])}\n" for i, j in pairs)
    )


def assert_close(a, b, path="scenario"):
    if is_dataclass(a):
        for field in fields(a):
            if field.name not in ("tables", "remarks"):
                assert_close(getattr(a, field.name), getattr(b, field.name), f"{path}.{field.name}")
    elif isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        np.testing.assert_allclose(a, b, rtol=1e-5, err_msg=path, strict=True)
    else:
        assert a == b, path


def assert_reads_as(files, clean=None, saying="", given=None):
    """The tidy tables must also stand for themselves, since they are what is stored and read again."""
    scenario = read(given, **files)
    assert_close(scenario, read(**(clean or {})))
    assert_close(build_scenario(scenario.tables), scenario)
    assert saying in said(scenario)
    return scenario
