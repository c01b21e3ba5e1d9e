"""Uploads one after another, with what is remembered and what is mended."""

import numpy as np
import pandas as pd
import pytest

from solver.inputs.tables.edit import Change, apply_changes, set_column
from solver.scenario.guesses import guesses_in, is_guess, with_guesses
from solver.scenario.review import review_tables
from solver.scenario.uploads.how_read import HowRead
from solver.scenario.uploads.upload import Upload
from tests.inputs.reading.tills import PRODUCTS, export, sold, till, truth

SITES = {"plant.csv": "id,x,y\nP,0,0\n", "shops.csv": "Shop,x,y\nQuay,1,2\nMarket Hall,3,4\n"}
KG = "Date,Shop,Product,Kg\n2027-01-04,Quay,Chops,15\n2027-01-05,Quay,Mince,3\n"
WEIGHTS = "Product,Weight (kg)\nChops,0.5\nMince,0.25\n"


def upload(files, remembered=None):
    found = Upload() if remembered is None else Upload(remembered)
    found.add({name: text.encode() for name, text in files.items()})
    return found


def in_turn(*uploads):
    tables, how = {}, None
    for files in uploads:
        outcome = upload(files).outcome(tables, how)
        tables, how = review_tables(outcome.review.tables).tables, outcome.how
    return tables, how


def scenario(tables):
    review = review_tables(tables)
    assert review.scenario, review.problems
    return review.scenario


def mend(tables, how, table, header, old, typed):
    """As after a reload."""
    position = int(np.argmax([text.startswith(old) if old else not text for text in tables[table][header]]))
    text = HowRead.from_frame(how.frame()).mended(
        table, tables[table].iloc[position].to_dict(), header, typed
    )
    return scenario(set_column(tables, table, header, text, position))


@pytest.mark.parametrize(
    ("lines", "old", "typed", "total"),
    [
        ("Kg;Note\n{}1,5;\n{}28,4OO;", "28,4OO", "28,400", 29.9),
        ("Qty;UoM\n{}2;kg\n{}5OO;g", "5OO", "500", 2.5),
        ("Qty;UoM\n{}2;kg\n{}5OO;g", "5OO", "0.7 kg", 2.7),
        ("Cases;Pack size\n{}2;12\n{}l;6", "l", "1", 30),
        ("Qty (dozen);Note\n{}2;\n{}?;", "?", "3", 60),
        ("Qty (dozen);Note\n" + "{}1;\n" * 6 + "{};", "", "3", 108),
    ],
)
def test_a_mended_cell_is_read_as_its_column_was(lines, old, typed, total):
    orders = "Date;Shop;" + lines.replace("{}", "2027-01-04;Quay;")
    assert (
        mend(*in_turn(SITES | {"orders.csv": orders}), "demand", "quantity", old, typed).demand.sum() == total
    )


def test_mended_weeks_dates_and_products_are_read_as_the_rest():
    files = SITES | {"orders.csv": KG, "products.csv": "Product,Shelf life (weeks)\nChops,1\nMince,two\n"}
    assert mend(*in_turn(files), "products", "shelf_life", "two", "2").products.shelf_life.tolist() == [7, 14]
    files = SITES | {"orders.csv": "Date,Shop,Qty\n1/31/2027,Quay,1\n2/l/2027,Quay,2\n"}
    assert mend(*in_turn(files), "demand", "period", "2/l", "2/3/2027").n_periods == 4
    files = SITES | {"orders.csv": KG.replace("Mince", "Minse"), "products.csv": WEIGHTS}
    assert mend(*in_turn(files), "demand", "product", "Minse", "Mince").demand.sum() == 30 + 12


def test_a_remembered_decimal_mark_holds_only_for_numbers_like_the_last():
    def orders(number, sep):
        return SITES | {"orders.csv": "Date,Shop,Kg\n2027-01-04,Quay,".replace(",", sep) + number}

    first = upload(orders("15,400", ";"))
    remembered = first.to_remember(first.outcome().review)
    same, other, doubtful = (
        upload(orders(*form), remembered) for form in (("2,600", ";"), ("2.600", ","), ("2.600", ";"))
    )
    assert [one.outcome().review.scenario.demand.sum() for one in (same, other)] == [2.6, 2.6]
    assert same.recalled == {"decimal_mark.demand"} and not other.recalled and not same.asked
    assert doubtful.overruled(doubtful.outcome().review) == list(doubtful.asked) == ["decimal_mark.demand"]


def test_a_remembered_order_of_dates_is_dropped_where_it_would_spread_a_week_over_months():
    first = upload(SITES | {"orders.csv": "Date,Shop,Qty\n1/28/2027,Quay,1\n"})
    week = "Date,Shop,Qty\n" + "".join(f"0{day}/02/2027,Quay,1\n" for day in (3, 4, 5))
    later = upload(SITES | {"orders.csv": week}, first.to_remember(first.outcome().review))
    assert later.outcome().review.scenario.n_periods == 3 and "date_order" in later.asked


def test_each_file_has_its_own_days_shops_and_total():
    files = upload(
        SITES | {"orders 1.csv": KG, "orders 2.csv": "Date,Shop,Product,Kg\n2027-01-06,Quay,Chops,4\n"}
    )
    files.outcome()
    *lists, first, second = map(files.contents, files.sheets)
    assert lists == [None, None] and (first.total, first.unit, first.shops) == (18, "kg", ("Quay",))
    assert (second.total, second.days) == (4, ("2027-01-06",))


@pytest.mark.parametrize("since", ["nothing", "an edit", "saving"])
def test_weights_that_come_after_the_orders_give_the_same_pieces(since):
    tables, how = in_turn(SITES | {"orders.csv": KG})
    assert scenario(tables).settings.unit == "kg"
    if since == "an edit":
        tables = apply_changes(tables, [Change("demand", {"product": "Mince"}, "spread", 0)])
    later = (
        upload({"products.csv": WEIGHTS}).outcome(tables, None if since == "saving" else how).review.scenario
    )
    assert later.demand.sum(axis=(0, 2)).tolist() == [30, 12] and later.settings.unit == "unit"


def test_a_list_of_shops_is_merged_by_id():
    shops = (
        "id,lat,lon,delivery_days,holding_cost,address_match\n"
        "Quay,51.1,1,Mon Tue,0.2,confirmed\nHall,51.2,1,,0.3,\nMill,51.3,1,,,\n"
    )
    tables, how = in_turn({"plant.csv": "id,lat,lon\nP,51,1\n", "shops.csv": shops, "orders.csv": KG})
    again = upload({"shops.csv": "Shop,Lat,Lon\nquay,51.15,1\nHall,51.25,1\nDock,51.4,1\n"})
    outcome = again.outcome(tables, how)
    merge, rows = outcome.merges["retailers"], outcome.review.tables["retailers"].set_index("id")
    assert (merge.added, merge.unlisted, merge.held) == (["Dock"], ["Mill"], ["Quay"])
    assert merge.changed == [("Hall", "lat", "51.2", "51.25")]
    assert rows.loc["Quay", ["lat", "delivery_days", "holding_cost"]].tolist() == ["51.1", "Mon Tue", "0.2"]
    again.drop_unlisted.add("retailers")
    assert again.outcome(tables, how).review.scenario.sites.ids == ("P", "Quay", "Hall", "Dock")


def test_guesses_come_with_a_list_of_products_and_stay_marked_in_any_copy():
    tables, _ = with_guesses(
        in_turn({"shops.csv": SITES["shops.csv"], "o.csv": KG, "products.csv": WEIGHTS})[0]
    )
    copy = scenario(apply_changes(tables, [Change("vehicles", {}, "count", 9)])).tables
    assert is_guess(copy, "production", "unit_cost") and is_guess(copy, "products", "shelf_life")
    assert ("vehicles", "count") in guesses_in(copy) and not is_guess(copy, "vehicles", "count")


def test_slipped_values_are_still_refused_once_the_table_is_accepted():
    orders = "Date,Shop,Qty\n2027-01-04,Quay,5\n2027-01-04,Quay,1,200\n"
    problems = review_tables(in_turn(SITES | {"orders.csv": orders})[0]).problems
    assert [(p.row, p.severity) for p in problems if "slipped" in p.message] == [(3, "error")]


HEADERS = {
    "day": ["Date", "Business date", "Datum", "fecha", "Päivä"],
    "shop": ["Store", "Branch name", "Filiale", "Location", "Paikka"],
    "item": ["Item", "Product name", "Bezeichnung", "article", "Tuote"],
    "qty": ["Qty", "Units sold", "Menge", "transaction_qty", "Kpl"],
    "receipt": ["Receipt", "Bon", "Kuitti"],
    "code": ["SKU", "PLU"],
    "group": ["Category", "Item group", "Ryhmä"],
    "customer": ["Customer no", "Asiakas"],
    "price": ["Unit price", "Hinta"],
    "amount": ["Net sales", "Total", "Summa"],
    "paid": ["Payment", "Maksu"],
    "time": ["Time", "Klo"],
}
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%Y-%m-%d %H:%M:%S", "%d/%m/%y %H:%M"]


def written_somehow(lines, draw):
    lines = lines.assign(day=lines["at"].dt.strftime(str(draw.choice(DATES))))
    sep, decimal = [(",", "."), (";", ","), ("\t", ".")][draw.integers(3)]
    header = {column: str(draw.choice(names)) for column, names in HEADERS.items()}
    layout = draw.choice(["lines", "lines", "pieces", "days", "products across", "shops across"])
    if layout.endswith("across"):
        across, down = ("item", "shop") if layout == "products across" else ("shop", "item")
        wide = lines.pivot_table("qty", ["day", down], across, "sum", sort=False).reset_index()
        return wide.rename(columns=header).to_csv(index=False, sep=sep, decimal=decimal)
    columns = ["day", "shop", "item", "qty", *(name for name in list(HEADERS)[4:] if draw.random() < 0.5)]
    if layout == "pieces":
        lines = lines.loc[lines.index.repeat(lines.qty)].assign(amount=lambda lines: lines.price)
        columns.remove("qty")
    elif layout == "days":
        lines, columns = lines.groupby(columns[:3], sort=False).qty.sum().reset_index(), columns[:4]
    return export(
        lines, sep, decimal, **{header[column]: column for column in draw.permutation(columns).tolist()}
    )


def uploaded_somehow(seed):
    """What was read of a history, what it should be, and whether anything was asked on the way."""
    draw, lines = np.random.default_rng(seed), till(seed, days=24, receipts=4)
    name = str(draw.choice(["history.csv", "till sales.csv", "sales history.csv"]))
    files = [(name, written_somehow(lines, draw)), ("shops.csv", SITES["shops.csv"])]
    files += [("products.csv", pd.DataFrame({"Product": PRODUCTS}).to_csv(index=False))] * draw.integers(2)
    files = [files[i] for i in draw.permutation(len(files))]
    tables, how, asked = {}, None, False
    for batch in np.split(np.arange(len(files)), np.flatnonzero(draw.random(len(files) - 1) < 0.6) + 1):
        files_now = upload(dict(files[i] for i in batch))
        outcome = files_now.outcome(tables, how)
        tables, how = review_tables(outcome.review.tables).tables, outcome.how
        asked = asked or bool(files_now.asked)
    by_code = tables["history"]["product"].iloc[0].isdigit()  # where nothing says that the names are names
    return tables["history"], truth(lines, item="code" if by_code else "item"), asked


@pytest.mark.parametrize("seed", range(20))
def test_a_history_gives_the_same_totals_or_a_question_however_it_is_written_and_uploaded(seed):
    history, expected, asked = uploaded_somehow(seed)
    assert asked or sold(history) == expected
