"""Large demand files are counted before they are read. Here every file counts as large."""

import pytest

from solver.inputs.files import sources
from solver.inputs.files.sources import read_sheets
from solver.inputs.schema import limits


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(sources, "_COUNTED_FROM_BYTES", 0)
    monkeypatch.setattr(sources, "_START_CHARACTERS", 200)
    for name, limit in {"RETAILERS": 6, "PERIODS": 5, "PRODUCTS": 4, "DEMAND_CELLS": 100}.items():
        monkeypatch.setattr(limits, name, limit)


def orders(retailers, periods, products):
    rows = (
        f"S{shop},p{product},2027-01-{day + 13},7\n"
        for shop in range(retailers)
        for product in range(products)
        for day in range(periods)
    )
    return "Store,Product,Date,Qty\n" + "".join(rows)


STYLES = {
    "plain": lambda text: text.encode(),
    "from Excel": lambda text: text.replace(",", ";").replace("\n", "\r\n").encode("utf-16"),
    "under a title": lambda text: ("Orders for January\n\n," + text.replace("\n", "\n,")).encode(),
}


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(
    ("sizes", "words"),
    [
        ((7, 2, 2), "7 retailers"),
        ((2, 6, 2), "6 periods"),
        ((2, 2, 5), "5 products"),
        ((6, 5, 4), "120 comb"),
    ],
)
def test_a_file_past_a_limit_is_refused_unread(style, sizes, words):
    sheets, (problem,) = read_sheets({"orders.csv": STYLES[style](orders(*sizes))})
    assert not sheets
    assert words in problem.message and "the limit is" in problem.message


def test_a_wide_file_is_counted_too():
    text = "retailer,1,2,3\n" + "".join(f"S{shop},1,2,3\n" for shop in range(7))
    assert "7 retailers" in read_sheets({"demand.csv": text.encode()})[1][0].message


@pytest.mark.parametrize(
    "extra",
    ["Total,,2027-02-01,9", "Store,Product,Date,Qty", "\nFrom the tills,,,", "\nFrom the tills", " s1 ,P1,,"],
)
def test_what_is_no_further_shop_product_or_period_is_not_counted(extra):
    (sheet,), problems = read_sheets({"demand.csv": (orders(6, 5, 3) + extra).encode()})
    assert not problems
    assert len(sheet.frame) >= 90


def test_a_long_file_that_only_resembles_the_demand_is_not_refused():
    files = {"demand.csv": orders(2, 2, 2).encode(), "orders of 2026.csv": orders(2, 9, 2).encode()}
    sheets, problems = read_sheets(files)
    assert not problems
    assert [(sheet.table, len(sheet.frame)) for sheet in sheets] == [("demand", 8), (None, 36)]
