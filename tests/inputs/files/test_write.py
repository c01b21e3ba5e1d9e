"""What is written reads back as itself, and damaged bytes are refused in words."""

import csv
import io
import random
import zipfile
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver.inputs.files.gathering import gather
from solver.inputs.files.sources import read_sheets
from solver.inputs.files.spreadsheets import csv_bytes, read_text_table, workbook_bytes
from solver.inputs.files.write import scenario_zip, template_tables, write_folder
from solver.inputs.schema.columns import TABLES
from solver.inputs.schema.problems import InputError
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.scenario.review import review_tables
from tests.random_scenarios import FEATURES, random_tables
from tests.sample_files import FILES, assert_same, build, shops

AWKWARD = [
    "=1+1",
    "<b>x</b>",
    "[x](y)",
    "'=a",
    "@x",
    "-",
    "+44 1",
    "007",
    "1e5",
    "NA",
    'a "b", c;d',
    "a\nb",
    "北京",
    "<r>x</r>",
    "_x000D_",
    '="7"',
    "Total",
    "1.200",
    "name",
]


def read_back(name, data):
    sheets, problems = read_sheets({name: data})
    assert not problems
    return build_scenario(gather(sheets)[0])


def assert_survives(scenario):
    for name, write in (("a.zip", scenario_zip), ("a.xlsx", workbook_bytes)):
        again = read_back(name, write(scenario.tables))
        assert_same(again, scenario)
        assert again.tables.keys() == scenario.tables.keys()
        for table, frame in scenario.tables.items():
            pd.testing.assert_frame_equal(again.tables[table], frame)


@pytest.mark.parametrize("seed", range(10))
def test_a_random_scenario_survives_writing_and_reading(seed):
    assert_survives(
        build_scenario(random_tables(seed, random.Random(seed).sample(sorted(FEATURES), seed + 2)))
    )


@pytest.mark.parametrize("text", AWKWARD)
def test_awkward_text_reads_back_as_itself(text):
    tables = {"demand": [{"retailer": text, 1: 1}], "distances": [{"from": "P", text: 1}]}
    scenario = build(retailers=shops(id=text, name=text), **tables)
    assert scenario.sites.names[1] == text and scenario.km[0, 1] == 1
    assert_survives(scenario)


@settings(derandomize=True, max_examples=25, deadline=None, database=None)
@given(st.text(st.characters(exclude_categories=["Cc", "Cs"]), max_size=12), st.floats(0, 1e12))
def test_any_name_and_any_amount_survive(name, amount):
    assert_survives(build(retailers=shops(name=name, capacity=amount), settings={"name": name}))


def test_a_scenario_that_needed_settling_is_written_without_doubt(load):
    scenario = load(
        demand="retailer;01/02/2027\nA;1,234\n", settings="decimal_mark,comma\ndate_order,day_first\n"
    )
    assert scenario.demand.sum() == 1.234
    assert_survives(scenario)


def test_no_cell_is_written_as_a_formula():
    frame = pd.DataFrame({"name": ["=1+1", "@x"], "value": [-2.5, 1 / 3]})
    rows = list(csv.reader(io.StringIO(csv_bytes(frame).decode())))
    assert rows[1:] == [["'=1+1", "-2.5"], ["'@x", "0.3333333333333333"]]
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(workbook_bytes({"a": frame}))).read(
        "xl/worksheets/sheet1.xml"
    )
    assert read_text_table(csv_bytes(frame), "a.csv")["name"].tolist() == ["=1+1", "@x"]


def test_a_folder_holds_only_the_last_scenario_written(tmp_path):
    write_folder(build(products=[{"shelf_life": 2}]).tables, tmp_path)
    write_folder(build().tables, tmp_path)
    assert_same(load_scenario(tmp_path), build())


def test_the_templates_need_only_their_three_required_tables_filled_in(tmp_path, load):
    sheets, _ = read_sheets({"template.xlsx": workbook_bytes(template_tables())})
    assert [sheet.table for sheet in sheets] == list(TABLES)
    write_folder(template_tables(), tmp_path / "filled")
    for name, text in FILES.items():
        (tmp_path / "filled" / name).write_text(text, encoding="utf-8")
    scenario = load_scenario(tmp_path / "filled")
    assert_same(scenario, load())
    assert not scenario.remarks


def damage(data, draw):
    data = bytearray(data)
    for _ in range(draw.choice([1, 1, 2, 6])):
        at = draw.randrange(len(data) + 1)
        junk = draw.choice(
            [b"", b",", b"\n", b'"', b"-", b"9" * 9, b"e9", b"\t", draw.randbytes(2), data[at // 2 : at]]
        )
        data[at : at + draw.choice([0, 1, 1, 4, 30, 10_000])] = junk
    return bytes(data)


def check_quietly(files, sound=()):
    """Anything but an InputError fails the test."""
    with suppress(InputError):
        review = review_tables(gather([*sound, *read_sheets(files)[0]])[0])
        return review.scenario is not None
    return False


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_damaged_tables_never_give_a_traceback(seed):
    draw = random.Random(seed)
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in random_tables(seed, FEATURES).items()}
    sheets = {name: read_sheets({name: data})[0][0] for name, data in files.items()}
    accepted = [
        check_quietly({name: damage(files[name], draw)}, [sheets[other] for other in files if other != name])
        for name in draw.choices(sorted(files), k=25)
    ]
    assert check_quietly(files) and not all(accepted)


@pytest.mark.parametrize(("name", "write"), [("a.zip", scenario_zip), ("a.xlsx", workbook_bytes)])
def test_damaged_archives_never_give_a_traceback(name, write):
    draw, data = random.Random(0), write(build().tables)
    assert not all([check_quietly({name: damage(data, draw)}) for _ in range(60)])  # noqa: C419


@pytest.mark.parametrize("many_rows", [1, 200])
def test_csv_words_each_kind_of_column(many_rows, monkeypatch):
    monkeypatch.setattr("solver.inputs.files.spreadsheets._MANY_ROWS", many_rows)
    columns = {
        "text": ["a,b", 'say "hi"', "=1+1", None],
        "number": [1.0, 0.25, -0.0, float("nan")],
        "count": pd.array([1, None, 1, -2], "Int64"),
        "mixed": [True, 1, "two\nlines", ["x", "y"]],
    }
    expected = (
        'text,number,count,mixed\n"a,b",1,1,yes\n"say ""hi""",0.25,,1\n\'=1+1,0,1,"two\nlines"\n,,-2,x y\n'
    )
    assert csv_bytes(pd.DataFrame(columns)) == expected.encode()
    assert csv_bytes(pd.DataFrame({"only": ["", "é"]})) == 'only\n""\né\n'.encode("utf-8-sig")


def test_a_table_too_long_for_excel_is_refused_by_name(monkeypatch):
    monkeypatch.setattr("solver.inputs.schema.limits.SHEET_ROWS", 2)
    with pytest.raises(InputError, match="demand.*3 rows.*Use CSV files"):
        workbook_bytes({"plant": pd.DataFrame({"id": [1, 2]}), "demand": pd.DataFrame({"1": [1, 2, 3]})})


@pytest.mark.parametrize("many_rows", [1, 200])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_no_formula_appears_wherever_a_spreadsheet_splits(separator, many_rows, monkeypatch):
    monkeypatch.setattr("solver.inputs.files.spreadsheets._MANY_ROWS", many_rows)
    names = ["Shop;=1+1;x", "a\t@b", "a\n+b", 'a;"=1";b', "a; -1+1", "a;'=1", "=1;=2", "a,=1", "a;'b", "a;b"]
    frame = pd.DataFrame({"id": names, "name": names, "x;=1": "1"})
    data = csv_bytes(frame)

    cells = [cell for row in csv.reader(io.StringIO(data.decode()), delimiter=separator) for cell in row]

    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]
    assert b'"a;b"' in data
    assert read_text_table(data, "a.csv").to_dict("list") == frame.to_dict("list")
