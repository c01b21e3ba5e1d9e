"""Tables that are laid out in other ways read as the same scenario."""

import pytest

from tests.inputs.reading.bakery import (
    BAKERY,
    LINES,
    assert_reads_as,
    legs,
    lines,
    matrix,
    read,
    refusal,
    shops,
)
from tests.sample_files import said, workbook

D1, D2 = "2027-03-15", "2027-03-16"
LEGS = legs("from,to,km,minutes", lambda km, minutes: f"{km},{minutes}")
MATRIX, TIMES = matrix("from", lambda km, *_: km), matrix("", lambda _, minutes, *__: minutes)
BY_DAY = "Nord,12,60,18,48\nOst,6,24,,36\nWest,9,,3,\n"
DEMANDS = {
    "products across": f"Day,Shop,Spelt,ROLL,Total,Remark\n{D1},Nord,12,60,72,\n{D2},Nord,18,48,66,late\n"
    f"{D1},Ost,6,24,30,\n{D2},Ost,,36,36,\n{D1},West,9,,9,\n{D2},West,3,,3,",
    "products across, with units": f"Shop,Date,spelt (pcs),roll (dozen)\nNord,{D1},12,5\n,{D2},18,4\n"
    f"Ost,{D1},6,2\n,{D2},0,3\nWest,{D1},9,0\n,{D2},3,0",
    "shops across": f"Date,Item,Nord,Ost,West\n{D1},spelt,12,6,9\n,roll,60,24,\n{D2},spelt,18,,3\n"
    ",roll,48,36,",
    "dates over products": f",{D1},,{D2},\nShop,spelt,roll,spelt,roll\n{BY_DAY}",
    "dates repeated over products": f"Shop,{D1},{D1},{D2},{D2}\n,spelt,roll,spelt,roll\n{BY_DAY}",
    "products over dates": f"Shop,spelt,,roll,\n,{D1},{D2},{D1},{D2}\nNord,12,18,60,48\n"
    "Ost,6,,24,36\nWest,9,3,,",
    "shops over products": f",Nord,,Ost,,West,\nDate,spelt,roll,spelt,roll,spelt,roll\n{D1},12,60,6,24,9,\n"
    f"{D2},18,48,,36,3,",
    "dates over pieces and money": f",,{D1},,{D2},\nShop,Item,Sales,Qty,Sales,Qty\nNord,spelt,1.5,12,1,18\n"
    "Nord,roll,1,60,1,48\nOst,spelt,1,6,0,0\nOst,roll,1,24,1,36\nWest,spelt,1,9,1,3",
    "dates over weekdays": BAKERY["demand.csv"].replace("\n", "\n,,Mo,Di\n", 1),
    "a month over its days": BAKERY["demand.csv"].replace(f"{D1},{D2}", "March 2027,\n,,15,16"),
    "a shop written once": f"Shop,Item,{D1},{D2}\nNord,spelt,12,18\n,roll,60,48\nOst,spelt,6,\n"
    ",roll,24,36\nWest,spelt,9,3",
    "a shop on a row of its own": f"Shop,Item,{D1},{D2}\nCustomer: Nord,,,\n,spelt,12,18\n"
    ",roll,60,48\nCustomer: Ost,,,\n"
    ",spelt,6,\n,roll,24,36\nCustomer: West,,,\n,spelt,9,3",
    "a pivot table": f"Row Labels,{D1},{D2},Grand Total\nNord,72,66,138\nspelt,12,18,30\n"
    "roll,60,48,108\nOst,30,36,66\n"
    "spelt,6,,6\nroll,24,36,60\nWest,9,3,12\nspelt,9,3,12\nGrand Total,111,105,216",
    "groups within groups": f"Shop,Item,Date,Qty\nNord (4),,,138\n,spelt,,30\n,,{D1},12\n,,{D2},18\n"
    f",roll,,108\n,,{D1},60\n"
    f",,{D2},48\nOst (3),,,66\n,spelt,,6\n,,{D1},6\n,roll,,60\n,,{D1},24\n,,{D2},36\nWest (2),,,12\n"
    f",spelt,,12\n,,{D1},9\n,,{D2},3",
    "sums under their groups": f"Shop,Item,{D1},{D2}\nNord,spelt,12,18\nNord,roll,60,48\n"
    "Nord,,72,66\nOst,spelt,6,\n"
    "Ost,roll,24,36\nOst,,30,36\nWest,spelt,9,3\nWest,,9,3",
    "an order written once": f"Order,Shop,Date,Item,Qty\n1,Nord,{D1},spelt,12\n2,Nord,{D1},roll,60\n"
    f"3,Nord,{D2},spelt,18\n"
    f",,,roll,48\n4,Ost,{D1},spelt,6\n,,,roll,24\n5,Ost,{D2},roll,36\n6,West,{D1},spelt,9\n"
    f"7,West,{D2},spelt,3",
    "notes beside it": BAKERY["demand.csv"]
    .replace("12,18", "12,18,,Ask Ost about Friday")
    .replace("9,3", "9,3,,Flour,1.2\n,,,,,See mail"),
    "a rule under the header": BAKERY["demand.csv"].replace("\n", "\n-----,----,-,-\n", 1),
    "ditto marks": BAKERY["demand.csv"].replace("Nord,roll", '"""",roll'),
    "a block for each day": f"Shop,Item,{D1}\nNord,spelt,12\nNord,roll,60\nOst,spelt,6\nOst,roll,24\n"
    f"West,spelt,9\n\nNext day\nShop,Item,{D2}\nNord,spelt,18\nNord,roll,48\nOst,roll,36\nWest,spelt,3",
    "its own numbers beside the names": lines(
        "SKU,Shop,Text,Date,Qty", "90{n},{shop},{product},2027-03-{day},{qty}"
    ),
    "a note after a row": BAKERY["demand.csv"].replace("60,48", "60,48,school trip"),
    "strange headers": lines("Wer,Was,Wann geliefert,Stück", "{shop},{product},{day}.03.2027,{qty}"),
}


@pytest.mark.parametrize("layout", DEMANDS)
def test_demand(layout):
    assert_reads_as({"demand": DEMANDS[layout]})


def test_products_across_with_no_products_table_are_named():
    scenario = read(demand=f"Shop,Date,rye,bun\nOst,{D1},4,5", products=None)
    assert scenario.products.ids == ("rye", "bun") and "is read as a product" in said(scenario)


def test_a_column_for_a_product_that_is_not_listed_is_not_lost():
    assert "no product “bagel”" in refusal(demand=f"Shop,Date,spelt,bagel\nOst,{D1},4,5")


def test_a_forgotten_shop_is_not_taken_for_the_one_above():
    demand = lines("Shop,Item,Date,Qty", "{shop},{product},2027-03-{day},{qty}", f",roll,{D1},5")
    assert "row 11, column retailer: The retailer is missing" in refusal(demand=demand)


def sheets_by(position, name, header, row):
    found = {}
    for line in LINES:
        found.setdefault(name.format(line[position]), [header]).append(row(*line))
    return {"demand": None, "book.xlsx": workbook(found)}


@pytest.mark.parametrize(
    "files",
    [
        sheets_by(2, "{} Mar 2027", ["Shop", "Item", "Qty"], lambda s, p, d, q: [s, p, q]),
        sheets_by(2, "Orders {}.03.27", ["Shop", "Item", "Pcs"], lambda s, p, d, q: [s, p, q]),
        sheets_by(0, "{}", ["Date", "Item", "Qty"], lambda s, p, d, q: [f"2027-03-{d}", p, q]),
        sheets_by(1, "{}", ["Date", "Shop", "Qty"], lambda s, p, d, q: [f"2027-03-{d}", s, q]),
        sheets_by(
            0, "Route {}", ["Date", "Shop", "Item", "Qty"], lambda s, p, d, q: [f"2027-03-{d}", s, p, q]
        ),
        {
            "demand": f"retailer,product,{D1}\nNord,spelt,12\nNord,roll,60\nOst,spelt,6\n"
            "Ost,roll,24\nWest,spelt,9",
            "later": f"Shop,Item,{D2}\nWest,spelt,3\nOst,roll,36\nNord,spelt,18\nNord,roll,48",
        },
        {
            "demand": None,
            f"orders_{D1}": "Shop,spelt,roll\nNord,12,60\nOst,6,24\nWest,9,",
            f"orders_{D2}": "Shop,roll,spelt\nNord,48,18\nOst,36,\nWest,,3",
        },
    ],
    ids=range(7),
)
def test_demand_over_several_sheets(files):
    assert_reads_as(files, saying="Joined")


def test_what_only_resembles_another_layout():
    demand = ",,This week,,Next week,\nShop,Item,Mon,Sun,Mon,Sun\nOst,roll,1,2,3,4"
    assert read(demand=demand).demand[2, 1, [0, 6, 7, 13]].tolist() == [1, 2, 3, 4]
    demand = f"Shop,Item,Last order date,Average qty,{D1}\nOst,roll,2027-01-04,9,5"
    assert read(demand=demand).demand.sum() == 5
    assert read(settings="setting;value;\nname;Mill;as on the vans\nunit;loaf;").settings.name == "Mill"


def test_weeks_of_weekdays_follow_each_other():
    weeks = {
        f"Week {week}": [["Shop", "Item", "Mon", "Fri"], ["Ost", "roll", week, 10 * week]] for week in (7, 8)
    }
    assert read(demand=None, **{"a.xlsx": workbook(weeks)}).demand[2, 1].tolist() == [
        7,
        0,
        0,
        0,
        70,
        0,
        0,
        8,
        0,
        0,
        0,
        80,
    ]


@pytest.mark.parametrize(
    ("name", "text"),
    [("last week", BAKERY["demand.csv"].replace("03-1", "03-0")), ("Waste", "Shop,Item,Qty\nOst,roll,4")],
)
def test_a_sheet_that_is_no_part_of_the_plan_is_named(name, text):
    assert_reads_as({name: text}, saying=f"{name}.csv: This is not used")


@pytest.mark.parametrize(
    ("header", "plant", "shop"),
    [
        ("Kind", "Warehouse", "Store"),
        ("is_depot", "TRUE", "FALSE"),
        ("Type", "Bakery", "Café"),
        ("Art", "Lager", ""),
    ],
)
def test_the_plant_among_the_shops(header, plant, shop):
    sites = shops(header, shop) + f"HQ,48.2,16.37,{plant}\n"
    assert_reads_as({"plant": None, "retailers": None, "locations": sites}, saying="is the plant")


def test_the_plant_is_listed_twice():
    assert_reads_as({"retailers": BAKERY["retailers.csv"] + "HQ,48.2,16.37\n"}, saying="is the plant")


@pytest.mark.parametrize(
    ("vehicles", "counts"),
    [
        ("Truck,Payload\nT-01,90\nT-02,80", [1, 1]),
        ("Registration,Capacity\nW 123 AB,90\nW 77 XY,80", [1, 1]),
        ("Van,Driver,Capacity\nblue,first shift,90\nred,second shift,80", [1, 1]),
        ("Vehicle,Capacity\nVan A,90\nTruck B,400", [1, 1]),
        ("Type,Capacity\nvan,90\nvan,90\nlorry,400", [2, 1]),
        ("Type,Capacity\nvan,90\nlorry,400", [float("inf")] * 2),
        ("Type,Capacity\nSprinter 314,90\nAtego 1218,400", [float("inf")] * 2),
    ],
)
def test_a_row_for_each_van(vehicles, counts):
    assert read(vehicles=vehicles).fleet.count.tolist() == counts


def test_vans_in_the_schemas_own_words_are_only_warned_of():
    files = {"vehicles": "vehicle,capacity\nvan 1,90\nvan 2,80"}
    assert "any number of “van 1”" in said(read(**files))
    assert read({"vehicle_rows": "one_each"}, **files).fleet.count.tolist() == [1, 1]


def without(text, first_row=False, first_column=False):
    return "".join(
        row.split(",", 1)[-1] if first_column else row for row in text.splitlines(True)[first_row:]
    )


@pytest.mark.parametrize(
    "text",
    [
        matrix("", lambda km, _, i, j: km if j > i else ""),
        matrix("km", lambda km, _, i, j: km if j < i else "0.0"),
        without(MATRIX, first_row=True),
        matrix("", lambda km, *_: km or "x"),
        legs("A,B,km", lambda km, _: km),
        without(MATRIX, first_column=True),
        without(MATRIX, True, True),
        MATRIX.replace("\n", ",Source\n", 1).replace(",22\n", ",22,from the map\n"),
    ],
    ids=range(8),
)
def test_a_matrix_with_something_missing_or_to_spare(text):
    assert_reads_as({"distances": text}, {"distances": MATRIX})


def test_a_matrix_with_no_labels_must_fit_the_sites():
    assert "2 rows for 4 sites" in refusal(distances="0,5\n5,0")


IN_TURNS = "from,what,HQ,Nord,Ost,West\n" + "".join(
    f"{km.replace(',', ',km,', 1)}\n,min,{minutes.split(',', 1)[1]}\n"
    for km, minutes in zip(MATRIX.splitlines()[1:], TIMES.splitlines()[1:], strict=True)
)


@pytest.mark.parametrize(
    "files",
    [
        {"distances": matrix("", lambda km, minutes, *_: f"{km} km / {minutes} min")},
        {"distances": matrix("min / km", lambda km, minutes, *_: f"{minutes} / {km}")},
        {"distances": matrix("", lambda km, minutes, *_: f"{km} km ({minutes // 60} h {minutes % 60} min)")},
        {
            "distances": "Minutes above the diagonal; km below\n\n"
            + matrix("", lambda km, minutes, i, j: minutes if j > i else km)
        },
        {"distances": f"{MATRIX}\nMinutes{TIMES}"},
        {"distances": f"{MATRIX}\nDriving times\n{TIMES.replace(',', 'from,', 1)}"},
        {"distances": IN_TURNS},
        {
            "distances": matrix("", lambda km, minutes, *_: f"{km},{minutes}").replace(
                ",HQ,Nord,Ost,West", ",HQ,,Nord,,Ost,,West,\n" + ",km,min" * 4
            )
        },
        {"distances": MATRIX, "durations_s": matrix("", lambda _, minutes, *__: 60 * minutes)},
        {"Fahrzeit": TIMES, "Entfernung": matrix("", lambda km, *_: 1000 * km)},
        {"distances": legs("from,to,km", lambda km, _: km), "drive times": TIMES},
        {
            "distances": legs("from,to,km", lambda km, _: km),
            "times": legs("Origin,Destination,Duration", lambda _, m: m),
        },
    ],
    ids=range(12),
)
def test_distances_with_driving_times(files):
    assert_reads_as(files, {"distances": LEGS})


def test_which_half_holds_the_times_is_asked():
    files = {"distances": matrix("km and minutes", lambda km, minutes, i, j: km if j > i else minutes)}
    assert "Set above_diagonal" in refusal(**files)
    assert_reads_as(files, {"distances": LEGS}, given={"above_diagonal": "km"})


def test_a_column_for_each_weekday():
    by_day = shops("Mon,Tue,Wed", "6-9,closed,6-9", "6-9,7-10,6-9")
    scenario = read(retailers=by_day)
    assert scenario.sites.closes_on[2].tolist() == [540, 600] and scenario.sites.delivery_days[
        1
    ].tolist() == [True, False]
    assert_reads_as(
        {"retailers": shops("Mo,Di,Mi", "x,,x")}, {"retailers": shops("delivery_days", "Mon Wed")}
    )
