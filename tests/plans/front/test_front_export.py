from pathlib import Path
from unittest.mock import Mock

import pandas as pd
import pytest

from solver.inputs.schema.problems import InputError
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.files.export import plan_files
from solver.plans.front.export import export_front, read_front
from solver.plans.front.front import Front, Solution
from solver.plans.front.indicators import compare_fronts
from solver.plans.measures import DATED, EXPECTED
from tests.plans.tiny import BOX, crated, one_tour, tiny
from tests.sample_files import contents, hold_open

SCENARIO = tiny(van={"cost_per_km": 1})
FRONT = Front(
    ("cost", "waste"),
    tuple(
        Solution(one_tour(a=a), evaluate(SCENARIO, one_tour(a=a)).measures, gap)
        for a, gap in ((12, 0.01), (11, None), (10, None))
    ),
)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_front_csv_has_a_row_per_plan_and_reads_back(tmp_path):
    export_front(SCENARIO, FRONT, tmp_path, (0, 1))
    table = pd.read_csv(tmp_path / "front.csv", dtype=str, na_filter=False)
    assert list(table) == [
        "plan",
        *(name for name in DATED if name not in EXPECTED),
        "gap",
        "preferred",
        *EXPECTED,
    ]
    assert table[["plan", "waste", "gap", "preferred"]].to_numpy().tolist() == [
        ["1", "2", "0.01", "no"],
        ["2", "1", "", "no"],
        ["3", "0", "", "yes"],
    ]
    both = compare_fronts({"solved": FRONT, "read": read_front(tmp_path)})
    assert both["hypervolume_ratio"].tolist() == [1, 1]


def test_exporting_again_leaves_no_stale_plan_and_deletes_nothing_else(tmp_path):
    crates = Front(FRONT.objectives, (Solution(crated(), FRONT[0].measures),) * 3)
    export_front(tiny(crates=[BOX]), crates, tmp_path / "used")
    mine = {"notes.txt", "plans/3/notes.txt", "plans/7/stops.csv", "plans/today/stops.csv"}
    for name in mine:
        (tmp_path / "used" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "used" / name).write_text("mine")
    for folder in ("used", "new"):
        export_front(SCENARIO, Front(FRONT.objectives, FRONT.solutions[:1]), tmp_path / folder)
    assert files_in(tmp_path / "used") == files_in(tmp_path / "new") | mine
    assert not (tmp_path / "used/plans/2").exists()


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "out").write_text("a file")
    with pytest.raises(InputError, match="out: It cannot be written"):
        export_front(SCENARIO, FRONT, tmp_path / "out")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("plan,cost\n1,5\n2,much\n", "row 3, column cost"),
        ("a,b\n1,2\n", "no column of measures"),
        (None, "cannot be read"),
    ],
)
def test_a_bad_front_file_is_refused(text, words, tmp_path):
    if text:
        (tmp_path / "front.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_front(tmp_path)


@pytest.mark.parametrize("held", ["front.csv", "plans/1/sales.csv", "plans/3/stops.csv"])
def test_a_file_that_is_open_in_excel_leaves_the_earlier_export_whole(held, tmp_path, monkeypatch):
    export_front(SCENARIO, FRONT, tmp_path)
    before = contents(tmp_path)
    hold_open(monkeypatch, tmp_path / held)
    with pytest.raises(InputError, match=f"{Path(held).name}: It cannot be written.*Nothing was changed"):
        export_front(SCENARIO, Front(FRONT.objectives, FRONT.solutions[1:]), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failure", [KeyboardInterrupt, MemoryError])
def test_an_export_that_breaks_halfway_leaves_the_earlier_one_whole(failure, tmp_path, monkeypatch):
    export_front(SCENARIO, Front(FRONT.objectives, FRONT.solutions[2:]), tmp_path)
    before = contents(tmp_path)
    files = plan_files(SCENARIO, FRONT[0].plan)
    monkeypatch.setattr("solver.plans.front.export.plan_files", Mock(side_effect=[files, files, failure]))
    with pytest.raises(failure):
        export_front(SCENARIO, FRONT, tmp_path)
    assert contents(tmp_path) == before
