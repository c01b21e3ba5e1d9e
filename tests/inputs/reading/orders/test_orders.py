"""The lines of order systems and tills come to the same demand as the clean table."""

import pytest

from solver.inputs.tables.history import quantities
from tests.inputs.reading.bakery import assert_reads_as, lines, read, refusal
from tests.sample_files import said

PLAIN = "{shop},{product},2027-03-{day},{qty}"
EXPORTS = {
    "timestamps": lines(
        "Till,Store,PLU,Timestamp,Items", "3,{shop},{product},2027-03-{day}T0{n}:15:02+01:00,{qty}"
    ),
    "American times": lines("Store,Item,Sold at,Count", "{shop},{product},3/{day}/2027 {n}:15 PM,{qty}"),
    "a workbook's times": lines("Store,Item,Date,Qty", PLAIN)
    .replace("2027-03-15", "46461.4")
    .replace("2027-03-16", "46462.75"),
    "three dates": lines(
        "Created,Ship date,Requested delivery,Account,Material,Ordered qty,Delivered qty,Net value",
        "2027-03-01,2027-03-14,2027-03-{day},{shop},{product},{qty},1,9.5",
    ),
    "German": lines(
        "Beleg;Bestelldatum;Lieferdatum;Kunde;Artikel;Umsatz;Menge",
        "A{n};02.03.2027;{day}.03.2027;{shop};{product};1.200,50;{qty}",
    ),
    "a delivery number and time": lines(
        "Delivery no,Delivery time,Shop,Item,Date,Qty", "4500{n},08:00," + PLAIN
    ),
    "an amount in money": lines("Amount,Shop,Item,Date,No. of pieces", "$1.50," + PLAIN),
    "split and returned": lines(
        "Shop,Item,Date,Qty",
        PLAIN,
        "Ost,roll,2027-03-15,7",
        "Ost,roll,2027-03-15,(3)",
        "ost,ROLL,2027-03-15,4-",
    ),
    "a type of line": lines(
        "Shop,Item,Date,Qty,Doc",
        PLAIN + ",Invoice",
        "Ost,roll,2027-03-15,5,Invoice",
        "Ost,roll,2027-03-15,5,Credit note",
    ),
    "a column of returns": lines("Shop,Item,Date,Qty,Returns", PLAIN + ",0").replace("24,0", "30,6"),
    "a state": lines("Shop,Item,Date,Qty,Zustand", PLAIN + ",offen", "Gone,roll,2027-04-01,5,Storniert"),
    "a status in a sentence": lines(
        "Shop,Item,Date,Qty,Status", PLAIN + ",Not cancelled", "Ost,roll,2027-03-15,5,Shop cancelled"
    ),
    "a flag": lines("Shop,Item,Date,Qty,Voided", PLAIN + ",FALSE", "Ost,roll,2027-03-15,5,TRUE"),
    "a date of cancelling": lines(
        "Shop,Item,Date,Qty,Cancelled at", PLAIN + ",", "Ost,roll,2027-03-15,5,2027-03-02"
    ),
}


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export(export):
    scenario = assert_reads_as({"demand": None, "export 7": EXPORTS[export]})
    assert [problem for problem in scenario.remarks if problem.severity != "note"] == []


@pytest.mark.parametrize("export", ["three dates", "a type of line", "a flag", "timestamps"])
def test_the_same_export_as_history(export):
    history = read(demand=None, history=EXPORTS[export]).tables["history"]
    assert len(history) == 9 and quantities(history).sum() == 216


def test_history_in_other_units_and_with_days_across():
    history = "Shop,Item,Unit,2027-03-15,2027-03-16\nOst,Roll,dozen,2,3\nOst,spelt,pcs,5,"
    assert quantities(read(demand=None, history=history).tables["history"]).tolist() == [24, 5, 36]


def test_what_was_done_is_said():
    assert "“Requested delivery”, not from “Ship date”" in said(read(demand=EXPORTS["three dates"]))
    text = said(read(demand=EXPORTS["split and returned"]))
    assert "12 lines were added up to 9" in text and "2 returns are taken off" in text
    assert "1 cancelled line is left out: row 11" in said(read(demand=EXPORTS["a flag"]))


@pytest.mark.parametrize(
    ("export", "setting", "quantity"),
    [
        ("a flag", {"cancelled_orders": "keep"}, 29),
        ("split and returned", {"returns": "leave_out"}, 31),
        ("split and returned", {"returns": "leave_out", "repeated_lines": "last"}, 7),
        ("three dates", {"column.demand.Delivered qty": "quantity"}, 1),
    ],
)
def test_it_can_be_overruled(export, setting, quantity):
    assert read(setting, demand=EXPORTS[export]).demand[2, 1, 0] == quantity


def test_a_day_that_nets_below_zero_is_named():
    message = refusal(demand=lines("Shop,Item,Date,Qty", PLAIN, "Ost,roll,2027-03-15,-30"))
    assert "row 7" in message and "“Ost”, “roll”, “2027-03-15” come to “-6”" in message


def test_a_line_that_cannot_be_read_keeps_its_row():
    assert "row 11, column quantity: “some”" in refusal(
        demand=lines("Shop,Item,Date,Qty", PLAIN, "Ost,roll,2027-03-15,some")
    )


def test_estimates_are_added_up_with_their_lines():
    demand = "Shop,Item,Date,Qty,Low,High,Spread\nOst,roll,2027-03-15,10,8,12,3\nOst,roll,2027-03-15,5,,9,4"
    row = read(demand=demand).tables["demand"].iloc[0]
    assert row[["quantity", "low", "high", "spread"]].tolist() == ["15", "13", "21", "5"]


def test_doubts_are_raised():
    once = lines("Shop,Item,Date,Qty", PLAIN)
    assert "pasted twice, and both count" in said(read(demand=once + once))
    assert "may be money" in said(read(demand=lines("Shop,Item,Date,Amount", PLAIN + ".25")))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Use by", ("16/03/2027", "17/03/2027")),
        ("MHD", ("16.03.", "17.03.")),
        ("Baked on", ("14 Mar 2027", "15 Mar 2027")),
        ("Days left", (2, 3)),
    ],
)
def test_dates_on_a_stock_count_become_ages(header, cells):
    stock = f"Shop,Item,{header},Qty\nOst,spelt,{cells[0]},4\nOst,spelt,{cells[1]},5\nOst,spelt,{cells[0]},2"
    assert_reads_as(
        {"stock": stock}, {"stock": "site,product,age,quantity\nOst,spelt,1,6\nOst,spelt,0,5"}, "ages"
    )


def test_a_stock_date_that_cannot_be_right_is_named():
    stock = "Shop,Item,Expiry,Qty\nOst,spelt,2027-03-14,4\nOst,roll,2027-04-01,5"
    scenario = read(stock=stock)
    assert scenario.expired_stock.sum() == 4 and "more life than the shelf life" in said(scenario)
    assert "periods have no dates" in refusal(stock=stock, demand="retailer,product,1\nOst,roll,1")


@pytest.mark.parametrize("year", [2072, 2026])
def test_a_mistyped_year_is_named_with_its_row(year):
    demand = lines("Shop,Item,Date,Qty", PLAIN, f"Nord,roll,{year}-03-15,1")
    assert f"row 11, column period: “{year}-03-15” is far from the other dates" in refusal(demand=demand)


def test_days_of_the_month_run_on_into_the_next():
    assert read(demand="Shop,Item,30,31,1\nNord,roll,1,2,3\n").demand[1, 1].tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Auftrag;Lieferdatum;Filiale;Artikel;Menge;Einheit", "7;{day}.03.2027;{shop};{product};{qty};Stück"),
        (
            "Account Name,Item Code,Item Description,Date,Total kg",
            "{shop},X{n},{product},2027-03-{day},{qty}",
        ),
    ],
)
def test_columns_are_told_by_their_values_where_headers_mislead(header, row):
    assert read(demand=lines(header, row)).demand.tolist() == read().demand.tolist()


def test_a_blank_quantity_among_the_lines_is_named():
    demand = lines("Shop,Item,Date,Qty", PLAIN, "Nord,roll,2027-03-15,")
    assert "row 11, column quantity: The quantity is blank" in said(read(demand=demand))
