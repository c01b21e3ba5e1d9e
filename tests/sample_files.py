"""A tiny scenario, as files and as tables, and ways to compare and to fail."""

import datetime as dt
import io
import zipfile
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario

FILES = {
    "plant.csv": "id,lat,lon\nP,51.75,-1.26\n",
    "retailers.csv": "id,name,lat,lon,holding_cost\nA,Café,51.8,-1.2,13.75\nB,Deli,51.7,-1.3,0.5\n",
    "demand.csv": "retailer,1,2,3\nA,10,20,30\nB,5,0,7.5\n",
}
TABLES = {
    "plant": [{"id": "P", "x": 0, "y": 0}],
    "retailers": [{"id": "A", "x": 3, "y": 4}, {"id": "B", "x": 0, "y": 10}],
    "demand": [{"retailer": "A", 1: 10, 2: 20, 3: 30}, {"retailer": "B", 1: 5, 2: 0, 3: 7}],
}


def build(**tables):
    return build_scenario(TABLES | tables)


def shops(**columns):
    """The retailers, with these columns added to A."""
    return [TABLES["retailers"][0] | columns, TABLES["retailers"][1]]


def plant(**columns):
    return [TABLES["plant"][0] | columns]


def write_files(folder, **files):
    """The sample's files, with some replaced (text or bytes) or left out (None). `demand` is demand.csv."""
    folder.mkdir(exist_ok=True)
    for name, content in (FILES | {n if "." in n else f"{n}.csv": c for n, c in files.items()}).items():
        if content is not None:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def workbook(sheets, finish=lambda book: None):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out) as book:
        formats = {dt.date: "dd/mm/yyyy", dt.time: "hh:mm"}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    sheet.write(r, c, value, book.add_format({"num_format": formats.get(type(value), "")}))
        finish(book)
    return out.getvalue()


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def errors(function, *args, **keywords):
    with pytest.raises(InputError) as caught:
        function(*args, **keywords)
    return [problem for problem in caught.value.problems if problem.severity == "error"]


def places(problems):
    return [(problem.table, problem.row, problem.column) for problem in problems]


def said(scenario):
    return " ".join(map(str, scenario.remarks))


def assert_same(a, b, path="scenario"):
    """Whether two scenarios mean the same, however their tables were written."""
    if is_dataclass(a):
        for field in fields(a):
            if field.name not in ("tables", "remarks"):
                assert_same(getattr(a, field.name), getattr(b, field.name), f"{path}.{field.name}")
    elif isinstance(a, np.ndarray):
        np.testing.assert_array_equal(a, b, err_msg=path, strict=True)
    elif isinstance(a, dict):
        assert_same(tuple(a.items()), tuple(b.items()), path)
    elif isinstance(a, tuple):
        for left, right in zip(a, b, strict=True):
            assert_same(left, right, path)
    else:
        assert a == b, path


def contents(folder):
    """Every file's bytes, and None for every folder, hidden ones included."""
    return {path: path.read_bytes() if path.is_file() else None for path in folder.rglob("*")}


def hold_open(monkeypatch, held):
    """As Windows treats a file that Excel has open: it can be read, but not moved, replaced or removed."""

    def guarded(function):
        def call(*paths, **options):
            if held in map(Path, paths):
                raise PermissionError(13, "It is being used by another process")
            return function(*paths, **options)

        return call

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    monkeypatch.setattr("solver.inputs.files.saving.PAUSES", ())
