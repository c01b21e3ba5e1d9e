"""Quantities in other units read as the same scenario, or the unit is named."""

import pytest

from solver.scenario.review import review_tables
from tests.inputs.reading.bakery import BAKERY, assert_reads_as, legs, lines, matrix, read, refusal, shops
from tests.sample_files import TABLES, said

MILE = 1.609344
LEGS = legs("from,to,km,minutes", lambda km, minutes: f"{km},{minutes}")
MATRIX = matrix("from", lambda km, *_: km)
WEIGHED = "product,shelf_life,weight_kg\nspelt,3,0.75\nroll,2,0.05\n"
WEEKLY = BAKERY["demand.csv"].replace("03-16", "03-22")


@pytest.mark.parametrize(
    ("table", "text", "clean"),
    [
        ("products", "Item,Shelf life [h]\nspelt,72\nroll,48", BAKERY["products.csv"]),
        ("products", "Item,life_hours\nspelt,72\nroll,48", BAKERY["products.csv"]),
        ("products", "Item,Haltbarkeit\nspelt,3 Tage\nroll,48 Std.", BAKERY["products.csv"]),
        ("products", "Item,Shelf life,Weight\n,days,g\nspelt,3,750\nroll,2,50", WEIGHED),
        ("products", "Item,Shelf life,Grams\nspelt,3,750\nroll,2,50", WEIGHED),
        ("products", "Item,Shelf life,Weight\nspelt,3,0.75kg\nroll,2,50g", WEIGHED),
        ("products", "product,Price (pence)\nspelt,250\nroll,40", "product,price\nspelt,2.5\nroll,0.4"),
        ("products", "product,Price per dozen\nspelt,30\nroll,6", "product,price\nspelt,2.5\nroll,0.5"),
        (
            "products",
            "product,Weight (g),Price (€/kg)\nspelt,750,4\nroll,50,10",
            "product,weight_kg,price\nspelt,0.75,3\nroll,0.05,0.5",
        ),
        ("products", "product,Min life (hours)\nspelt,48\nroll,24", "product,min_life\nspelt,2\nroll,1"),
        ("products", "Item,Shelf life,Unit\nspelt,72,h\nroll,2,days", BAKERY["products.csv"]),
        ("products", "Item,Shelf life,Unit\nspelt,3,kg\nroll,2,pcs", BAKERY["products.csv"]),
        ("products", ",days,g\nItem,Shelf life,Weight\nspelt,3,750\nroll,2,50", WEIGHED),
        ("products", "Item,Weight UoM,Life,Weight\nspelt,g,3,750\nroll,kg,2,0.05", WEIGHED),
        ("production", "Max output,per\n1400,week", "capacity\n200"),
        ("retailers", shops("Stop time", 0.0104167), shops("service_minutes", 15)),
        ("production", "Weekly capacity\n1400", "capacity\n200"),
        (
            "production",
            "product,capacity\nspelt,10 per hour\nroll,700/wk",
            "product,capacity\nspelt,240\nroll,100",
        ),
        ("production", "Capacity ('000),Setup time (h)\n1.5,0.5", "capacity,setup_minutes\n1500,30"),
        ("production", "Line time (sec/unit)\n30", "minutes_per_unit\n0.5"),
        (
            "vehicles",
            f"vehicle,£/mile,Speed (mph)\nv,{2 * MILE},25",
            f"vehicle,cost_per_km,speed_kmh\nv,2,{25 * MILE}",
        ),
        (
            "vehicles",
            "vehicle,Cost per 100 km,CO2 (g/km)\nv,45,250",
            "vehicle,cost_per_km,co2_per_km\nv,0.45,0.25",
        ),
        (
            "vehicles",
            "vehicle,Max shift (min),Max weight (t)\nv,510,1.2",
            "vehicle,max_hours,max_kg\nv,8.5,1200",
        ),
        (
            "vehicles",
            "vehicle,max_hours,Cost per week\nv,8:30,700",
            "vehicle,max_hours,cost_per_day\nv,8.5,100",
        ),
        ("vehicles", "vehicle,Cost per tonne-km\nv,50", "vehicle,cost_per_kg_km\nv,0.05"),
        ("retailers", shops("service_seconds", 450), shops("service_minutes", 7.5)),
        ("retailers", shops("Stop time", "00:07:30", "7.5 min"), shops("service_minutes", 7.5)),
        ("retailers", shops("Stop time (mm:ss)", "7:30"), shops("service_minutes", 7.5)),
        ("retailers", shops("Holding cost per week", 0.7), shops("holding_cost", 0.1)),
        ("distances", legs("Origin,Destination,dist_m,duration_s", lambda k, m: f"{k}000,{60 * m}"), LEGS),
        ("distances", legs("From,To,Mileage,Hours", lambda k, m: f"{k / MILE},{m / 60}"), LEGS),
        ("distances", legs("von,nach,Strecke,Dauer", lambda k, m: f"{k}000,{60 * m}"), LEGS),
        ("distances", legs("from,to,length,time", lambda k, m: f"{k},{m / 60}"), LEGS),
        ("distances", legs("from,to,distance,time", lambda k, m: f"{k}000 m,{m // 60}h{m % 60:02}"), LEGS),
        ("distances", legs("from,to,distance,Unit,minutes", lambda k, m: f"{k}000,m,{m}"), LEGS),
        ("distances", "Road distances in miles\n\n" + matrix("", lambda km, *_: km / MILE), MATRIX),
        ("distances", matrix("From \\ To (m)", lambda km, *_: 1000 * km), MATRIX),
        ("distances", matrix("", lambda km, *_: f"{km * 1000}m" if km else "-"), MATRIX),
        ("distances", matrix("site", lambda km, *_: 1000 * km), MATRIX),
        ("stock", "Site,Item,Age (h),Qty\nOst,spelt,24,1 doz", "site,product,age,quantity\nOst,spelt,1,12"),
    ],
    ids=lambda value: value[:24] if "\n" in value else "",
)
def test_a_table_in_other_units(table, text, clean):
    assert_reads_as({table: text}, {table: clean})


def test_the_conversion_is_said_and_can_be_overruled():
    files = {"distances": matrix("m", lambda km, *_: 1000 * km)}
    assert "Distance: metres, converted to km" in said(read(**files))
    assert read({"unit.distances.km": "as_written"}, **files).km[0, 1] == 13_000
    assert read({"unit.distances.km": "miles"}, distances=MATRIX).km[0, 1] == pytest.approx(13 * MILE)
    assert "is not a unit" in refusal({"unit.distances.km": "leagues"}, distances=MATRIX)


def test_shelf_life_goes_by_the_length_of_a_period_and_is_rounded_down():
    products = "product,Shelf life (days)\nspelt,20\nroll,7"
    scenario = read(products=products, demand=WEEKLY)
    assert scenario.products.shelf_life.tolist() == [2, 1] and "Rounded to whole weeks: row 2" in said(
        scenario
    )
    by_number = BAKERY["demand.csv"].replace("2027-03-1", "Week ")
    assert read(products=products, demand=by_number).products.shelf_life.tolist() == [2, 1]


def test_periods_of_no_known_length_are_days_unless_all_goes_by_the_week():
    demand = BAKERY["demand.csv"].replace("2027-03-1", "")
    scenario = read(demand=demand, products="product,Shelf life (weeks)\nspelt,2\nroll,1")
    assert scenario.products.shelf_life.tolist() == [2, 1] and "taken to be a week" in said(scenario)
    scenario = read(demand=demand, products="product,shelf_life\nspelt,1 week\nroll,48 h")
    assert scenario.products.shelf_life.tolist() == [7, 2] and "taken to be a day" in said(scenario)


@pytest.mark.parametrize(
    ("last", "files"),
    [
        ("2,doz", {}),
        ("4,6-pack", {}),
        ("1,Box of 24", {}),
        ("1.2,kg", {"products": WEIGHED}),
        ("3,CS", {"products": "product,case_size\nspelt,3\nroll,8"}),
        ("2,Tray", {"crates": "crate,capacity\ntray,12"}),
        ("2,pallet", {"settings": "setting,value\nsize.pallet,12"}),
    ],
)
def test_a_line_in_another_unit_of_goods(last, files):
    demand = lines("Shop,SKU,Date,Qty,UoM", "{shop},{product},2027-03-{day},{qty},EA").replace("24,EA", last)
    assert_reads_as({"demand": demand, **files}, files)


def test_lines_in_cases_of_their_own_size():
    demand = lines("Shop,SKU,Date,Cases,Units per case", "{shop},{product},2027-03-{day},1,{qty}")
    assert_reads_as({"demand": demand})


def test_a_product_that_is_always_ordered_by_weight_is_planned_by_weight():
    demand = "Shop,SKU,Date,Qty,Unit\nOst,spelt,2027-03-15,2,kg\nOst,spelt,2027-03-16,500,g"
    demand += "\nOst,roll,2027-03-15,9,pcs"
    assert read(demand=demand).demand[2].tolist() == [[2, 0.5], [9, 0]]


def test_a_pack_of_no_known_size_is_asked_about():
    demand = lines("Shop,SKU,Date,Qty,UoM", "{shop},{product},2027-03-{day},{qty},pcs").replace(
        "24,pcs", "2,Steige"
    )
    assert "Set size.steige to a number" in refusal(demand=demand)
    assert_reads_as({"demand": demand}, given={"size.steige": 12})


def test_a_unit_that_is_not_settled_stays_in_the_tables():
    tables = TABLES | {"settings": {"unit": "loaf"}, "vehicles": [{"Capacity (pallets)": 4}]}
    again = review_tables(review_tables(tables).tables)
    assert again.scenario is None and "How many loaves is one pallet?" in again.problems[0].message
    assert review_tables(again.tables, {"size.pallets": 300}).scenario.fleet.capacity[0] == 1200


@pytest.mark.parametrize(
    ("vehicles", "files", "clean"),
    [
        ("Type,Payload (t)\nv,1.2", {"products": WEIGHED}, "vehicle,max_kg\nv,1200"),
        ("Type,Capacity\nv,900 kg", {"products": WEIGHED}, "vehicle,max_kg\nv,900"),
        ("Type,capacity_kg\nv,900", {"settings": "setting,value\nunit,kg"}, "vehicle,capacity\nv,900"),
        ("Type,Load (t)\nv,2", {"settings": "setting,value\nunit,kg"}, "vehicle,capacity\nv,2000"),
        (
            "Type,Capacity (kg),Capacity (trays),Capacity (pcs)\nv,900,40,500",
            {"products": WEIGHED, "crates": "crate,capacity\ntray,12"},
            "vehicle,max_kg,crate_capacity,capacity\nv,900,40,500",
        ),
    ],
)
def test_a_vehicle_holds_weight_or_crates(vehicles, files, clean):
    assert_reads_as({"vehicles": vehicles, **files}, {"vehicles": clean, **files})


def test_takings_are_no_quantity():
    demand = lines("Shop,SKU,Date,Sales", "{shop},{product},2027-03-{day},£{qty}.00")
    assert "are money" in refusal(demand=demand)
    assert "are money" in refusal(demand=demand.replace("Sales", "Turnover").replace("£", ""))
    assert_reads_as({"demand": demand}, given={"unit.demand.quantity": "as_written"})
    scenario = read(demand=demand, products="product,price\nspelt,3\nroll,0.5")
    assert scenario.demand[1, :, 0].tolist() == [4, 120] and "divided by each product's price" in said(
        scenario
    )


def test_a_unit_that_is_not_understood_is_never_dropped():
    assert "“leagues” is not a unit" in said(read(distances="from,to,Distance (leagues)\nHQ,Ost,14"))
    assert "“3 leagues” is not a number" in refusal(distances="from,to,km\nHQ,Ost,3 leagues")
    assert "cannot be converted to km" in refusal(distances="from,to,Distance (kg)\nHQ,Ost,14")
    assert "per day" in said(read(vehicles="vehicle,Fixed cost (€/day)\nv,90"))
    assert not read(products="product,Price (excl. VAT)\nspelt,2\nroll,1").remarks


def test_long_distances_with_nothing_to_compare_are_asked_about():
    files = {
        "plant": "id\nHQ",
        "retailers": "id\nNord\nOst\nWest",
        "distances": matrix("", lambda km, *_: 1000 * km),
    }
    assert "Set unit.distances.km to metres, km" in refusal(**files)
    assert read({"unit.distances.km": "m"}, **files).km[0, 1] == 13


def test_a_grid_in_metres():
    retailers = "id,Easting,Northing\nNord,453000,210000\nOst,455000,206000\nWest,440000,206000"
    assert read(plant="id,Easting,Northing\nHQ,450000,206000", retailers=retailers).km[0].tolist() == [
        0,
        5,
        5,
        10,
    ]
