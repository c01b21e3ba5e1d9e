"""What workbooks and Parquet files can hide from a reader of their values."""

import io
import re
import zipfile
from datetime import time, timedelta

import numpy as np
import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import parquet

from solver.inputs.files.sources import read_sheets
from tests.inputs.reading.bakery import read, refusal


def workbook(rows, formats=(), change=lambda sheet: sheet):
    written, out = io.BytesIO(), io.BytesIO()
    with xlsxwriter.Workbook(written, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for column, pattern in enumerate(formats):
            sheet.set_column(column, column, None, book.add_format({"num_format": pattern}))
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    with zipfile.ZipFile(written) as before, zipfile.ZipFile(out, "w") as after:
        for name in before.namelist():
            text = before.read(name).decode()
            after.writestr(name, change(text) if "worksheets/" in name else text)
    return out.getvalue()


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="e"><v>#N/A</v></c>',
        '<c t="e" r="C2"><v>#N/A</v></c>',
        f'<c r="C2" t="e"><f>{"1+" * 3000}NA()</f><v>#N/A</v></c>',
        "<c><f>A1*2</f></c>",
    ],
    ids=["no place", "the place last", "a long formula", "no place and no value"],
)
def test_an_error_cell_is_never_a_demand_of_0(cell):
    book = workbook(
        [["retailer", "product", "1"], ["Nord", "roll", 7]],
        change=lambda s: re.sub('<c r="C2".*?</c>', cell, s),
    )
    assert re.search(
        "row 2, column 1: .*(#N/A|no stored value)", refusal(demand=None, **{"demand.xlsx": book})
    )


@pytest.mark.parametrize("pattern", ["hh:mm", "[h]:mm"])
def test_24_hours_in_a_time_cell_and_the_zero_of_a_postcode(pattern):
    rows = [["id", "opens", "closes", "postcode"], ["A", time(6), timedelta(1).days, 1067]]
    (sheet,), _ = read_sheets({"shops.xlsx": workbook(rows, ["General", pattern, pattern, "00000"])})
    assert sheet.frame.iloc[0, 2:].tolist() == ["24:00", "01067"]


@pytest.mark.parametrize(
    ("rows", "everywhere", "words"),
    [(1_100_000, True, "the limit is 2000 MB"), (1000, False, "row 2, column retailer: “xxx")],
)
def test_a_small_parquet_file_with_a_long_id_is_refused_before_it_is_laid_out(rows, everywhere, words):
    def column(positions, *values):
        return pa.DictionaryArray.from_arrays(np.asarray(positions, np.int32), pa.array(values))

    same, out = np.zeros(rows), io.BytesIO()
    shops = column(same if everywhere else np.arange(rows) > 0, "x" * 2000, "Nord")
    table = pa.table({"date": column(same, "2027-01-04"), "retailer": shops, "quantity": column(same, "1")})
    parquet.write_table(table, out, store_schema=False)
    said = refusal(demand=None, **{"history.parquet": out.getvalue()})
    assert words in said and "missing" not in said


def test_a_long_id_is_refused_in_any_table():
    assert "the limit is 200 for an id" in refusal(vehicles=f"vehicle\n{'v' * 201}\n")
    assert read(vehicles=f"vehicle\n{'v' * 200}\n").fleet.ids == ("v" * 200,)
