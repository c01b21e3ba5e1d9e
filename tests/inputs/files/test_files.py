"""Files as people save them give the same scenario as the clean ones."""

import datetime as dt

import pytest

from solver.scenario.load import load_scenario
from tests.sample_files import FILES, assert_same, errors, places, said, workbook, write_files, zipped

RETAILERS = FILES["retailers.csv"]
GERMAN = RETAILERS.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize(
    "retailers",
    [
        GERMAN.encode("cp1252"),
        RETAILERS.encode("utf-8-sig"),
        RETAILERS.replace(",", "\t").encode("utf-16"),
        RETAILERS.replace(",", "\t").encode("utf-16-le"),
        RETAILERS.replace(",", "|"),
        RETAILERS.replace("\n", "\r"),
        RETAILERS.replace("é", "e\u0301"),
        "sep=;\r\n" + GERMAN.replace("\n", "\r\n"),
        "Our shops, as of January\n\n"
        + RETAILERS.replace("\nB", "\n\n,,,,\nB")
        + "\nSource: the order system\n",
        "".join(f",{line.replace(',', ',,', 1)},\n" for line in RETAILERS.splitlines()),
        RETAILERS.replace(",", " , ").replace("id ", "ID ").replace("holding_cost", "Holding Cost"),
        RETAILERS.replace(
            "id,name,lat,lon,holding_cost", "Store,Store name,Latitude,Lng,Holding cost (€/kg)"
        ),
        RETAILERS.replace("13.75", "€13.75"),
        RETAILERS.replace("\nB", "\nid,name,lat,lon,holding_cost\nB"),
        RETAILERS.replace("Deli", "Deli\xa0"),
        RETAILERS + "Total,,,,14.25\n",
    ],
    ids=range(16),
)
def test_retailers_however_they_are_saved(load, retailers):
    assert_same(load(retailers=retailers), load())


@pytest.mark.parametrize(
    "demand",
    [
        "retailer,1,2,3,Total\nA,10,20,30,60\nB,5,,7.5,12.5\nTOTAL,15,20,37.5,72.5\n",
        "Demand\n,Day 1,Day 2,Day 3\na,10,20,30\nb,5,-,7.5\n",
        "Shop,Mon,Tue,Wed\nCafé,10,20,30\nDeli,5,0,7.5\n",
        "retailer ,1,2,3 \n A ,10,\t20,30 \nB,5,0,7.5 ",
        "Filiale,3,1,2\nB,7.5,5,0\nA,30,10,20\n",
        "Store;Period;Qty\nA;1;10\nA;2;20\nA;3;30\nA total;;60\nB;1;5\nB;3;7,5\n",
    ],
    ids=range(6),
)
def test_demand_however_it_is_laid_out(load, demand):
    assert_same(load(demand=demand), load())


def test_a_dropped_total_is_mentioned(load):
    scenario = load(demand="retailer,1,Total\nA,10,10\nB,5,5\nTotal,15,15\n")
    assert "Row 4 is a total" in said(scenario) and "“Total” is a total" in said(scenario)


def test_a_shop_may_be_called_total(load):
    scenario = load(retailers=RETAILERS.replace("B,", "Total,"), demand="retailer,1\nA,5\nTotal,5\n")
    assert scenario.sites.ids[2] == "Total" and scenario.demand.sum() == 10


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (("北京超市", "合肥店"), "gbk"),
        (("Тула", "Небо"), "cp1251"),
        (("서울중앙시장", "부산해운대점"), "cp949"),
        (("Продукты у дома", "Магазин на площади"), "cp1251"),
        (("Größe", "Ñandú"), "cp1252"),
    ],
)
def test_names_in_a_legacy_encoding_are_read_and_shown(load, names, encoding):
    scenario = load(retailers=RETAILERS.replace("Café", names[0]).replace("Deli", names[1]).encode(encoding))
    assert scenario.sites.names[1:] == names and names[0] in said(scenario)


def test_one_damaged_byte_does_not_garble_a_utf8_file(load):
    retailers = RETAILERS.replace("Café", "Crème brûlée à côté").encode().replace(b"Deli", b"D\xe9li")
    assert places(errors(load, retailers=retailers)) == [("retailers.csv", 3, None)]


def test_an_empty_file_and_a_blank_quantity_are_mentioned(load):
    scenario = load(stock="", demand="retailer,period,quantity\nA,1,4\nB,1,\n")
    assert "stock: The file is empty" in said(scenario) and "no demand: row 3" in said(scenario)


def test_a_setting_settles_the_encoding(load):
    retailers = RETAILERS.replace("Café", "Brno-Řečkovice").encode("cp1250")
    assert (
        load(retailers=retailers, settings="setting,value\nencoding,cp1250\n").sites.names[1]
        == "Brno-Řečkovice"
    )
    assert "not known" in errors(load, retailers=retailers, settings="setting,value\nencoding,x\n")[0].message


@pytest.mark.parametrize("header", ["setting,value\n", "Parameter,Value\n", "My settings\n\n", ""])
def test_settings_with_any_header_or_none(load, header):
    settings = load(
        settings=f'{header}Capacity Rule,End of period\nWHOLE_UNITS,TRUE\nobjectives,"Cost, CO2"\n'
    ).settings
    assert (settings.capacity_rule, settings.whole_units, settings.objectives) == (
        "end_of_period",
        True,
        ("cost", "co2"),
    )


def test_a_single_column_keeps_its_decimal_comma(load):
    assert load(production="unit_cost\n13,75\n").production.unit_cost[0, 0] == 13.75


def test_ids_stay_as_they_are_written(load):
    retailers = "id,name,lat,lon\n007,NA,51.8,-1.2\n7,null,51.7,-1.3\n"
    scenario = load(retailers=retailers, demand="retailer,1\n007,1\n7.0,2\n")
    assert scenario.sites.ids[1:] == ("007", "7") and scenario.sites.names[1:] == ("NA", "null")
    assert scenario.demand[1:, 0, 0].tolist() == [1, 2]


def test_a_workbook_with_its_own_sheet_names_dates_and_times(load):
    sheets = {
        "Depot": [["id", "lat", "lon"], ["P", 51.75, -1.26]],
        "Stores": [
            ["Our stores"],
            [],
            ["", "Store", "Lat", "Lng", "Opens"],
            ["", 7.0, 51.812, -1.2, dt.time(8, 30)],
        ],
        "Notes": [["Ask about Sundays"]],
    }
    orders = workbook({"Sheet1": [["Store", dt.date(2027, 2, 1), dt.date(2027, 2, 2)], ["7", 1.234, 5]]})
    scenario = load(
        plant=None, retailers=None, demand=None, **{"a.xlsx": workbook(sheets), "orders.xlsx": orders}
    )
    assert (scenario.sites.ids, scenario.sites.opens[1]) == (("P", "7"), 510)
    assert scenario.dates[0] == dt.date(2027, 2, 1) and scenario.demand[1, 0].tolist() == [1.234, 5]
    assert "a.xlsx (Notes)" in said(scenario)


def test_an_error_cell_is_not_a_blank(load):
    def fail(book):
        book.worksheets()[0].write_formula(1, 2, "=1/0", None, "#DIV/0!")

    book = workbook({"demand": [["retailer", 1, 2], ["A", 4]]}, fail)
    (problem,) = errors(load, demand=None, **{"demand.xlsx": book})
    assert (problem.row, problem.column) == (2, "2") and "#DIV/0!" in problem.message


def test_a_merged_cell_counts_for_each_of_its_rows(load):
    rows = [["retailer", "period", "quantity"], ["", 1, 4], ["", 2, 6]]
    book = workbook({"demand": rows}, lambda book: book.worksheets()[0].merge_range(1, 0, 2, 0, "A"))
    assert load(demand=None, **{"demand.xlsx": book}).demand[1, 0].tolist() == [4, 6]


def test_tables_are_recognised_by_their_columns(load):
    extra = {
        "distances.csv": ",P,A,B\nP,0,1,2\nA,1,0,3\nB,2,3,0\n",
        "vehicles.csv": "type,count,cost per km\nvan,2,3\n",
    }
    unnamed = {f"export {i}.csv": text for i, text in enumerate((FILES | extra).values())}
    assert_same(load(plant=None, retailers=None, demand=None, **unnamed), load(**extra))


def test_two_files_for_one_table_are_refused_unless_one_has_its_name(load):
    rivals = {"orders.csv": FILES["demand.csv"], "sales.csv": FILES["demand.csv"]}
    assert "orders.csv and sales.csv" in errors(load, demand=None, **rivals)[0].message
    assert "orders.csv" in said(load(**rivals))


def test_a_zip_from_a_mac_with_a_folder_inside(load, tmp_path):
    files = {f"week 1/{name}": text for name, text in FILES.items()}
    files |= {
        "__MACOSX/week 1/._demand.csv": b"\0\5\26\7",
        "week 1/.DS_Store": b"\0",
        "week 1/README.md": "Hi",
    }
    (tmp_path / "week.zip").write_bytes(zipped(files))
    scenario = load_scenario(tmp_path / "week.zip")
    assert_same(scenario, load())
    assert not scenario.remarks


@pytest.mark.parametrize("name", ["../demand.csv", "/demand.csv", "..\\demand.csv", "C:\\demand.csv"])
def test_a_zip_that_reaches_outside_its_folder_is_refused(tmp_path, name):
    (tmp_path / "a.zip").write_bytes(zipped(FILES | {name: "x"}))
    assert "outside" in errors(load_scenario, tmp_path / "a.zip")[0].message


def test_a_table_and_a_setting_can_be_given_separately(tmp_path):
    (tmp_path / "new.csv").write_text('retailer,01/02/2027\nA,"1,200"\n')
    folder = write_files(tmp_path / "scenario", demand=b"\0\1\2 broken")
    settings = {"date_order": "month_first", "decimal_mark": "point"}
    scenario = load_scenario(folder, {"demand": tmp_path / "new.csv"}, settings)
    assert (scenario.dates, scenario.demand.sum()) == ((dt.date(2027, 1, 2),), 1200)


def test_an_unknown_source_suggests_an_example():
    assert "“meat”" in errors(load_scenario, "meet")[0].remedy


def test_an_unreadable_file_is_reported_once_by_its_name(load):
    assert places(errors(load, demand='retailer,1\nA,1\n"B,2\n')) == [("demand.csv", 3, None)]
