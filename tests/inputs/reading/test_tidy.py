"""What is refused or warned of, and where it is said to be."""

import io
import zipfile

import pytest

from solver.inputs.schema import limits
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.scenario.review import review_tables, row_numbers
from tests.sample_files import FILES, TABLES, build, errors, places, plant, said, shops, workbook


def test_all_problems_come_at_once_with_the_rows_of_the_users_file(load):
    problems = errors(
        load,
        retailers="Shops\n\nid,lat,lon\nA,51.8,-1.2\n\nA,51.7,-1.3\nB,151,-1.3\n",
        demand="retailer,period,quantity\nA,1,5\nA,1,6\nZ,1,5\nB,1,-2\n,2,1\n",
        settings="setting,value\ntransport,rotes\n",
        prices="price\n1\n2\n",
    )
    assert places(problems) == [
        ("settings", 2, "value"),
        ("retailers", 6, "id"),
        ("retailers", 7, "lat"),
        ("demand", 4, "retailer"),
        ("demand", 5, "quantity"),
        ("demand", 6, "retailer"),
        ("prices", 3, "price"),
    ]
    assert all(problem.remedy for problem in problems)
    assert "“routes”" in problems[0].remedy and "row 4" in problems[1].message


def test_an_unknown_column_or_setting_suggests_the_near_name():
    scenario = build(products=[{"shelflfe": 3}], settings={"objectivs": "cost"})
    assert [problem.severity for problem in scenario.remarks] == ["warning", "warning"]
    assert "“shelf_life”" in said(scenario) and "“objectives”" in said(scenario)


@pytest.mark.parametrize(("position", "word"), [("-1.24,51.75", "swapped"), ("0,0", "missing")])
@pytest.mark.parametrize("others", ["", "B,51.7,-1.3\n"])
def test_a_stray_position_is_a_warning(load, position, word, others):
    scenario = load(retailers=f"id,lat,lon\nA,{position}\n{others}", demand="retailer,1\nA,1\n")
    assert places(scenario.remarks) == [("retailers", 2, "lat")] and word in said(scenario)


def test_an_id_that_lost_its_zeros_is_suggested():
    (problem,) = errors(build, retailers=shops(id="007"), demand=[{"retailer": 7, 1: 1}])
    assert "“007”" in problem.remedy


@pytest.mark.parametrize(
    ("tables", "place"),
    [
        ({"plant": None}, ("plant", None, None)),
        ({"plant": plant(id="A")}, ("retailers", 2, "id")),
        ({"retailers": shops(y="")}, ("retailers", 2, "y")),
        ({"demand": [{"retailer": "A", "period": 1}]}, ("demand", None, "quantity")),
        ({"demand": [{"retailer": "P", 1: 1}]}, ("demand", 2, "retailer")),
        ({"demand": [{"retailer": "A", 1: 1, "Dya 2": 1, 3: 1}]}, ("demand", None, "Dya 2")),
        ({"products": [{"shelf_life": 2.5}]}, ("products", 2, "shelf_life")),
        ({"products": [{"shelf_life": 0}]}, ("products", 2, "shelf_life")),
        ({"crates": [{"crate": "box", "capacity": 0}]}, ("crates", 2, "capacity")),
        ({"settings": {"objectives": "cost cost"}}, ("settings", 2, "value")),
        ({"settings": {"caution": 2}}, ("settings", 2, "value")),
    ],
)
def test_a_fault_is_placed(tables, place):
    assert places(errors(build, **tables))[0] == place


def test_an_unquoted_comma_that_shifts_a_row_is_refused(load):
    assert places(errors(load, demand="retailer,1,2\nA,1,200,7\nB,3,4\n")) == [
        ("demand", 2, "(column D) past the header")
    ]


def test_a_repeated_column_is_refused(load):
    assert "more than one column" in errors(load, demand="retailer,1,1\nA,1,2\n")[0].message
    assert "two columns" in errors(load, products="price,price\n1,2\n")[0].message


def test_a_flood_of_problems_is_cut_short_and_counted():
    problems = errors(
        build, demand=[{"retailer": "A", "period": t, "quantity": f"x{t}"} for t in range(1, 301)]
    )
    assert len(problems) == 51 and "250 more" in " ".join(map(str, problems))


def test_a_review_keeps_faulty_cells_and_their_row_numbers():
    review = review_tables(TABLES | {"demand": [{}, {"retailer": "a", "Day 1": "lots", "Day 2": "1 200"}]})
    demand = review.tables["demand"]
    assert review.scenario is None and places(review.problems) == [("demand", 3, "1")]
    assert demand.to_dict("records") == [{"retailer": "A", "1": "lots", "2": "1200"}]
    assert list(row_numbers(demand)) == [3] and review_tables(review.tables).problems == review.problems


@pytest.mark.parametrize(
    ("tables", "limit"),
    [
        ({"retailers": [{"id": i} for i in range(5001)]}, "5,000"),
        ({"demand": [{"retailer": "A", "period": 401, "quantity": 1}]}, "400"),
        ({"demand": [{"retailer": "A", "2027-01-04": 1, "2207-01-05": 1}]}, "400"),
        ({"demand": [{"retailer": "A", "product": i, 1: 1} for i in range(1001)]}, "1,000"),
        (
            {
                "retailers": [{"id": i} for i in range(1000)],
                "demand": [{"retailer": 1, "product": i, 400: 1} for i in range(6)],
            },
            "2,000,000",
        ),
    ],
)
def test_a_network_past_a_limit_is_refused_by_that_limit(tables, limit):
    (problem,) = errors(build_scenario, TABLES | tables)
    assert f"the limit is {limit}" in problem.message


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "demand.csv").open("wb") as file:
        file.truncate(201 * 2**20)
    assert "the limit is 200 MB" in errors(load_scenario, tmp_path)[0].message


@pytest.mark.parametrize("member", ["demand.csv", "xl/workbook.xml"])
def test_a_zip_or_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, member):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(member, FILES["demand.csv"])
        archive.getinfo(member).file_size = (limits.UNPACKED_MB + 1) * 2**20
    (tmp_path / "a.zip").write_bytes(out.getvalue())
    assert "the limit is 500 MB" in errors(load_scenario, tmp_path / "a.zip")[0].message


def test_a_stray_cell_in_the_far_corner_of_a_sheet_is_refused(load):
    book = workbook({"demand": [["retailer", 1]]}, lambda book: book.worksheets()[0].write("XFD1048576", 1))
    assert "stray cells" in errors(load, demand=None, **{"demand.xlsx": book})[0].remedy
