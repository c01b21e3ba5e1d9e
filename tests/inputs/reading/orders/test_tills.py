"""Sales exports as tills and web shops write them."""

import numpy as np
import pandas as pd
import pytest

from tests.inputs.reading.tills import export, read, said, sold, till, truth

LINES = till()
PIECES = LINES.loc[LINES.index.repeat(LINES.qty)].reset_index(drop=True)
PLAIN = {"Date": "day", "Store": "shop", "Item": "item", "Qty": "qty"}
SHOPS = "id,x,y\nQuay,1,2\nMarket Hall,3,4\n"
FIRST = ~LINES.receipt.duplicated()


def factor(tidy, name):
    rows = tidy.factors[tidy.factors.factor == name].astype(str)
    return {(row.date, row.retailer, row.product): float(row.value) for row in rows.itertuples()}


@pytest.mark.parametrize(
    ("text", "lists", "expected"),
    [
        (
            export(LINES, Date="day", Item="item", Qty="qty"),
            {"retailers": "id,x,y\nA,1,2\n"},
            truth(LINES, "A"),
        ),
        (export(PIECES, Date="day", Store="shop", Item="item", Receipt="receipt"), {}, truth(LINES)),
        (export(PIECES, at="at", money="price", cake_name="item", paid_by="paid"), {}, truth(LINES, "Shop")),
        (export(LINES, SKU=LINES.code.astype(str).where(LINES.code < 71003, ""), **PLAIN), {}, truth(LINES)),
        (
            export(
                LINES, date="day", customer_id="customer", selling_outlet_id="shop_no", Item="item", Qty="qty"
            ),
            {"retailers": "id,x,y\n3,1,2\n5,3,4\n"},
            truth(LINES, "shop_no"),
        ),
        (
            export(
                LINES,
                **{
                    "Name": "#" + LINES.receipt.astype(str),
                    "Fulfilled at": LINES.day.where(FIRST, ""),
                    "Created at": LINES.day + " " + LINES.time + ":00 +0100",
                    "Lineitem quantity": "qty",
                    "Lineitem name": "item",
                    "Location": LINES.shop.where(FIRST, ""),
                },
            ),
            {},
            truth(LINES),
        ),
        (
            export(
                LINES,
                ";",
                ",",
                Päivä="day",
                Kuitti="receipt",
                Paikka="shop",
                Tuote="item",
                Hinta="price",
                Kpl="qty",
            ),
            {"retailers": SHOPS},
            truth(LINES),
        ),
        (
            export(
                LINES,
                Date="day",
                Store="shop",
                Item_code="code",
                Item_group="group",
                Item_description="item",
                Qty="qty",
            ),
            {},
            truth(LINES),
        ),
        (
            export(LINES, Date="day", Store="shop", Item_code="code", Item_description="item", Qty="qty"),
            {"products": "product\n" + "\n".join(map(str, LINES.code.unique()))},
            truth(LINES, item="code"),
        ),
        (
            export(LINES, **PLAIN),
            {"products": export(LINES.drop_duplicates("code"), SKU="code", Description="item")},
            truth(LINES, item="code"),
        ),
        (
            export(
                LINES,
                Year=LINES["at"].dt.year,
                Month=LINES["at"].dt.month,
                Day=LINES["at"].dt.day,
                Item="item",
                Sold="qty",
            ),
            {},
            truth(LINES, "Shop"),
        ),
        (export(LINES, **{"": LINES.index}, **PLAIN, Paid_by="paid", Kind="paid"), {}, truth(LINES)),
    ],
    ids=[
        "one shop and no column",
        "a line for each piece",
        "a line for each piece, with its price",
        "a code on some items",
        "customers beside numbered shops",
        "a web shop's orders",
        "headers in an unknown language",
        "a description beside a code and a group",
        "the code, as the list has codes",
        "descriptions, for a list that has both",
        "the date in three columns",
        "numbered rows, and transfers that are payments",
    ],
)
def test_an_export_is_read_as_it_comes(text, lists, expected):
    tidy = read(text, **lists)
    assert not said(tidy, "error") and sold(tidy.history) == expected


def test_a_column_for_each_product_keeps_rare_ones_and_those_with_odd_names():
    lines = pd.concat([LINES, LINES.iloc[[101]].assign(item="Wedding cake")])
    wide = lines.pivot_table("qty", ["at", "shop"], "item", "sum").reset_index()
    assert sold(read(wide.rename(columns={"at": "datetime"}).to_csv(index=False)).history) == truth(lines)


def test_close_rivals_make_a_question_that_a_setting_answers():
    text = export(LINES, Date="day", Store="shop", Item="item", Foo="qty", Bar=LINES.qty[::-1].to_numpy())
    assert "Which column is the quantity? Set header.history.quantity to Foo, Bar" in said(
        read(text), "error"
    )
    assert sold(read(text, given={"header.history.quantity": "Foo"}).history) == truth(LINES)


def test_shops_that_are_not_listed_are_never_added_up_as_the_only_one():
    tidy = read(export(LINES, **PLAIN), retailers="id,x,y\nA,1,2\n", plant="id,x,y\nP,0,0\n")
    assert "None of its retailers is known" in said(tidy, "error")


def test_a_file_that_is_named_after_a_shop_holds_its_sales():
    tidy = read(export(LINES, Date="day", Item="item", Qty="qty"), "till_market_hall.csv", retailers=SHOPS)
    assert sold(tidy.history) == truth(LINES, "Market Hall")


def test_waste_and_transfers_are_no_sales():
    kind = np.resize(["Sale", "Sale", "Waste", "Sale", "Transfer out"], len(LINES))
    text = export(LINES, **PLAIN, Movement=kind)
    assert sold(read(text).history) == truth(LINES[kind == "Sale"])
    assert sold(read(text, given={"other_lines": "keep"}).history) == truth(LINES)


@pytest.mark.parametrize("lines", [LINES, PIECES], ids=["quantities", "pieces"])
def test_receipts_pasted_twice_count_once(lines):
    twice = pd.concat([lines, lines[lines.day.between("2027-01-18", "2027-01-20")]], ignore_index=True)
    columns = {h: of for h, of in PLAIN.items() if lines is LINES or h != "Qty"} | {"Receipt": "receipt"}
    assert "twice" not in said(read(export(lines, **columns)))
    tidy = read(export(twice, **columns))
    assert sold(tidy.history) == truth(LINES) and "pasted twice" in said(tidy, "warning")


@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%d/%m/%Y %I:%M %p UTC", "seconds"])
def test_times_in_utc_are_asked_about_and_moved_to_the_shops_day(form):
    utc = LINES["at"] - pd.Timedelta(hours=10)
    stamps = utc.dt.as_unit("s").astype(int) if form == "seconds" else utc.dt.strftime(form)
    text = export(LINES, **(PLAIN | {"Date": stamps}))
    assert "In which time zone" in said(read(text), "error")
    tidy = read(text, given={"time_zone": "brisbane"})
    assert sold(tidy.history) == truth(LINES) and tidy.settings["time_zone"] == "Australia/Brisbane"
    assert factor(tidy, "first_sale")["2027-01-11", "Quay", ""] == 7
    assert "is not a time zone" in said(read(text, given={"time_zone": "Atlantis"}), "error")


def test_prices_discounts_and_times_become_factors():
    text = (
        "Date,Time,Store,Item,Qty,Unit price,Discount\n"
        "2027-01-11,08:00,Quay,Bun,1,1.00,€0.00\n2027-01-11,09:30,Quay,Bun,3,2.00,-€1.50\n"
        "2027-01-11,2:15 PM,Quay,Flan,1,3.00,\n2027-01-12,10:00,Quay,Bun,2,2.00,€0.00\n"
    )
    tidy = read(text, factors="date,retailer,product,factor,value\n2027-01-12,Quay,Bun,price,9\n")
    bun, shop = ("2027-01-11", "Quay", "Bun"), ("2027-01-11", "Quay", "")
    assert (factor(tidy, "price")[bun], factor(tidy, "price")["2027-01-12", "Quay", "Bun"]) == (1.75, 9)
    assert factor(tidy, "discount")[bun] == pytest.approx(0.1875, abs=1e-3)
    assert (factor(tidy, "last_sale")[bun], factor(tidy, "last_sale")[(*shop[:2], "Flan")]) == (9.5, 14.25)
    assert (factor(tidy, "first_sale")[shop], factor(tidy, "mid_sale")[shop]) == (8, 9.5)
    assert set(read(text, given={"start": "2027-01-12"}).factors.date) == {"2027-01-11"}


def test_factors_may_have_a_column_each():
    tidy = read(export(LINES, **PLAIN), weather="Day;Temperature;Rain\n13.01.2027;-1,5;\n14.01.2027;3;12\n")
    assert factor(tidy, "Temperature") == {("2027-01-13", "", ""): -1.5, ("2027-01-14", "", ""): 3}
    assert factor(tidy, "Rain") == {("2027-01-14", "", ""): 12}


def test_rows_for_coming_days_and_a_stray_date_do_not_move_the_plan():
    tidy = read(
        export(LINES, **PLAIN) + "2027-02-08,Quay,Bun,\n2027-02-09,Quay,Bun,\n2028-02-03,Quay,Bun,2\n"
    )
    assert sold(tidy.history) == truth(LINES) and tidy.calendar.labels[0] == "2027-02-08"
    assert f"dated 2028-02-03, far from all others: row {len(LINES) + 4}" in said(tidy, "warning")


def test_monthly_totals_are_refused():
    text = "date,retailer,quantity\n" + "".join(f"2026-0{month}-01,A,900\n" for month in range(1, 7))
    assert "monthly totals" in said(read(text), "error")


def test_events_have_a_first_and_last_day_and_closures_any_reason():
    sales = export(LINES, **PLAIN)
    events = read(sales, promotions="Event,Start date,End date\nsale,01/02/2027,13/02/2027\n")["events"]
    assert (events["date"][0], events["until"][0]) == ("2027-02-01", "2027-02-13")
    events = read(sales, closures="Shop,From,To,Reason\nQuay,2027-02-09,2027-02-10,New floor\n")["events"]
    assert [events[name][0] for name in ("date", "until", "event")] == ["2027-02-09", "2027-02-10", "closed"]


@pytest.mark.parametrize("name", ["till_sales.csv", "till sales.csv", "epos_sales.csv"])
def test_the_sales_of_a_till_are_past(name):
    assert sold(read(export(LINES, **PLAIN), name).history) == truth(LINES)


def test_weeks_of_sales_that_could_be_either_are_asked_about():
    text = export(LINES, **PLAIN)
    assert "past sales, or the demand" in said(read(text, "sales.csv"), "error")
    assert read(text, "sales.csv", {"dated_sales": "history"}).calendar.labels[0] == "2027-02-08"
    assert len(read(text, "sales.csv", settings="setting,value\ndated_sales,demand\n").calendar.labels) == 28
    assert not said(read(text, "orders.csv"), "error")
    assert read(export(LINES, **PLAIN, Time="time"), "export.csv").history is not None


def test_sales_alone_give_the_shops_and_products():
    tidy = read(export(LINES, **PLAIN))
    assert sorted(tidy["retailers"]["id"]) == ["Market Hall", "Quay"]
    assert [problem.table for problem in tidy.problems if problem.severity == "error"] == ["plant"]


def test_products_that_are_not_found_are_never_added_up_in_silence():
    tidy = read(export(LINES, Date="day", Store="shop", Koodi="code", Qty="qty"))
    assert "No column is taken as the product, not even “Koodi”" in said(tidy, "warning")


def test_a_line_for_each_receipt_is_not_one_for_each_piece():
    basket = LINES.qty.astype(str) + " x " + LINES["item"]
    assert "“quantity” is missing" in said(read(export(LINES, Date="at", Description=basket)), "error")
