import csv
import io

import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from solver.inputs.files.saving import save_files
from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files, plan_folder_contents, plan_tables, plan_workbook, plan_zip
from solver.plans.files.reading import read_plan
from tests.plans.evaluator.test_working_day import timed, two_trips
from tests.plans.tiny import BOX, FEATURE_SETS, HOSTILE, crated, hostile, one_tour, solved, tiny


def test_the_km_add_up_to_the_distance_on_the_workbooks_summary():
    scenario, plan = tiny(**timed()), two_trips()
    tables = plan_tables(scenario, plan)
    book = CalamineWorkbook.from_filelike(io.BytesIO(plan_workbook(scenario, plan, "Run 7, plan 2")))
    summary = {row[0]: row[1:] for row in book.get_sheet_by_index(0, load_merged_cells=False).to_python()}
    assert summary["Plan"][0] == "Run 7, plan 2" and summary["Distance"] == [16, "km"]
    assert tables["stops"][["km", "km_back"]].to_numpy().tolist() == [[5, 5], [3, 3]]
    assert tables["trips"]["km"].tolist() == [10, 6]


def test_the_files_of_a_plan():
    files = plan_files(tiny(plant={"opens": "06:00"}, van={"speed_kmh": 60, "fixed_cost": 2}), one_tour())
    assert {name: data.decode().splitlines() for name, data in files.items()} == {
        "production.csv": ["period,product,quantity", "1,milk,15"],
        "stops.csv": [
            "period,route,vehicle,stop,retailer,km,arrival,km_back",
            "1,1,van,1,A,5,06:05,0",
            "1,1,van,2,B,4,06:09,3",
        ],
        "deliveries.csv": [
            "period,route,retailer,product,age,crate,quantity",
            "1,1,A,milk,0,,10",
            "1,1,B,milk,0,,5",
        ],
        "sales.csv": ["period,retailer,product,age,crate,quantity", "1,A,milk,0,,4", "1,B,milk,0,,2"]
        + ["2,A,milk,1,,6", "2,B,milk,1,,3"],
        "stock.csv": ["period,site,product,age,crate,quantity", "1,A,milk,0,,6", "1,B,milk,0,,3"],
        "costs.csv": ["item,amount", "Trips,2"],
    }


def test_the_crates_file():
    assert plan_files(tiny(crates=[BOX]), crated(collected=3))["crates.csv"].decode().splitlines() == [
        "period,route,site,crate,bought,delivered,collected,empties",
        *("1,,P,box,5,0,0,0", "1,1,A,box,0,3,0,3", "1,1,B,box,0,2,0,2"),
        *("2,,P,box,0,0,0,3", "2,,B,box,0,0,0,2", "2,1,A,box,0,0,3,0"),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("features", FEATURE_SETS, ids="+".join)
def test_an_export_reads_back_with_the_same_measures(features):
    scenario, plan = solved(features)
    again = evaluate(scenario, read_plan(scenario, plan_files(scenario, plan)))
    assert again.broken == ()
    assert again.measures == approx(evaluate(scenario, plan).measures, abs=1e-6)


@pytest.mark.parametrize("form", ["folder", "plan.zip", "plan.xlsx"])
def test_awkward_names_read_back_as_themselves(form, tmp_path):
    scenario, plan = hostile()
    if form == "folder":
        save_files(plan_folder_contents(plan_files(scenario, plan), tmp_path / form))
    else:
        (tmp_path / form).write_bytes((plan_zip if form == "plan.zip" else plan_workbook)(scenario, plan))
    again = read_plan(scenario, tmp_path / form)
    assert again.routes == plan.routes
    assert evaluate(scenario, again).broken == ()
    assert set(plan_tables(scenario, again)["sales"]["date"]) == {"2027-01-04"}


def test_no_cell_can_run_as_a_formula():
    scenario, plan = hostile()
    for data in plan_files(scenario, plan).values():
        cells = [cell for row in csv.reader(io.StringIO(data.decode("utf-8-sig"))) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]
    stops = CalamineWorkbook.from_filelike(io.BytesIO(plan_workbook(scenario, plan))).get_sheet_by_name(
        "stops", load_merged_cells=False
    )
    assert tuple(row[5] for row in stops.to_python()[1:]) == HOSTILE


OWN = {
    "Production.csv": b"Period;Quantity\n1;15,5\n",
    "stops.csv": b"period,route,retailer,driver\n1,north,A,Kim\n1,north,B,Kim\n",
    "deliveries.csv": b"period,retailer,age,quantity\n1,A,0,10.5\n1,B,0,5\n",
    "sales.csv": b"period,retailer,age,quantity\n1,A,0,4\n1,B,0,2\n2,A,1,6\n2,B,1,3\n",
}


def test_a_plan_needs_only_what_cannot_be_worked_out():
    result = evaluate(tiny(), read_plan(tiny(), OWN))
    assert result.broken == ()
    assert (result.measures["distance"], result.measures["waste"]) == (12, 0.5)


def test_a_negative_quantity_is_read_and_then_breaks_a_rule():
    plan = read_plan(tiny(), OWN | {"Production.csv": b"period,quantity\n1,15.5\n2,-1\n"})
    assert [breach.rule for breach in evaluate(tiny(), plan).broken] == ["Unusable quantity"]


@pytest.mark.parametrize(
    ("name", "text", "row", "column", "words"),
    [
        ("sales", "period,retailer,age,quantity\n1,A,0,4\n1,Z,0,2", 3, "retailer", "not in the scenario"),
        ("sales", "period,retailer,age,quantity\n3,A,0,4", 2, "period", "from 1 to 2"),
        ("sales", "period,retailer,age,quantity\n1,A,0.5,4", 2, "age", "whole number"),
        ("sales", "period,retailer,age,quantity\n1,A,0,lots", 2, "quantity", "not a number"),
        ("sales", "period,retailer,age,quantity\n1,A,0,inf", 2, "quantity", "not a number"),
        ("sales", "period,retailer,age,quantity\n1,,0,1", 2, "retailer", "blank"),
        ("sales", "period,retailer,age,quantity\n1,P,0,1", 2, "retailer", "the plant"),
        ("sales", "period,retailer,age\n1,A,0", None, "quantity", "missing"),
        ("shortages", "period,retailer,outsorced\n1,A,1", None, "outsorced", "outsourced"),
        ("deliveries", "period,route,retailer,age,quantity\n1,south,A,0,1", 2, "route", "no route"),
        ("deliveries", "period,retailer,age,quantity\n2,A,0,1", 2, "route", "no single route"),
        ("stops", "period,route,stop,retailer\n1,1,1,A\n1,1,1,B", 3, "stop", "twice"),
        ("crates", "period,site,bought\n1,A,1", 2, "bought", "Only the plant"),
        ("equipment", "use,equipment\nloading,fork", 2, "equipment", "no such equipment"),
    ],
)
def test_a_fault_is_named_by_file_row_and_column(name, text, row, column, words):
    with pytest.raises(InputError) as caught:
        read_plan(tiny(), OWN | {f"{name}.csv": text.encode()})
    (problem,) = caught.value.problems
    assert (problem.table, problem.row, problem.column) == (f"{name}.csv", row, column)
    assert words in str(problem)


def test_missing_and_damaged_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="has no production.csv, stops.csv"):
        read_plan(tiny(), tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        read_plan(tiny(), tmp_path / "absent")
    with pytest.raises(InputError, match="plan.zip"):
        read_plan(tiny(), {"plan.zip": plan_zip(tiny(), one_tour())[:-30]})
