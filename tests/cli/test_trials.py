import json

import pandas as pd
import pytest

from solver.inputs.schema import limits
from tests.sample_files import contents, hold_open


@pytest.mark.slow
def test_sweep_writes_a_front_for_each_value_that_has_one(freshroute, shops, quickly, tmp_path):
    flags = ("--weights", "1,0", "--workers", 1, "--out", tmp_path / "sweep")
    done = freshroute("sweep", shops, "production_capacity", "5,100", *quickly, *flags)
    table = pd.read_csv(tmp_path / "sweep/sweep.csv", index_col="value")
    assert done.status == 0
    assert list(table["plans"]) == [0, 3]
    assert "At 5: No plan can meet" in done.out
    front = pd.read_csv(tmp_path / "sweep/production_capacity-100/front.csv")
    assert table["cost"][100] == pytest.approx(front["cost"].min())


def test_sweep_suggests_the_input_that_was_meant(freshroute, shops):
    done = freshroute("sweep", shops, "shelflife", "2,3")
    assert done.status == 2
    assert "shelf_life" in done.err


def test_stress_without_noise_reproduces_the_plan(freshroute, shops, export, tmp_path):
    flags = ("--noise", 0, "--order", "planned", "--draws", 4, "--out", tmp_path / "stress")
    done = freshroute("stress", shops, export / "plans/1", *flags)
    assert done.status == 0
    assert "[b]Deli[/b] :smile:" in done.out
    planned = pd.read_csv(export / "front.csv")["cost"][0]
    assert list(pd.read_csv(tmp_path / "stress/draws.csv")["cost"]) == pytest.approx([planned] * 4)


def test_hand_over_writes_the_documents(freshroute, shops, export, tmp_path):
    out = tmp_path / "documents"
    assert freshroute("hand-over", shops, export / "plans/2", "--out", out).status == 0
    assert "Kiosk" in (out / "driver-sheets.html").read_text()
    assert "Corner shops: plan 2" in (out / "report.html").read_text()
    assert json.loads((out / "routes.geojson").read_text())["features"]
    assert freshroute("check", shops, "--plan", out / "plan.xlsx").status == 0


def test_a_plan_that_breaks_a_rule_is_not_handed_over(freshroute, impossible, export, tmp_path):
    assert freshroute("hand-over", impossible, export, "--out", tmp_path / "documents").status == 3
    assert not (tmp_path / "documents").exists()


def test_a_plan_too_long_for_excel_is_handed_over_as_a_zip(freshroute, shops, export, tmp_path, monkeypatch):
    out = tmp_path / "documents"
    freshroute("hand-over", shops, export / "plans/1", "--out", out)
    monkeypatch.setattr(limits, "SHEET_ROWS", 4)
    done = freshroute("hand-over", shops, export / "plans/2", "--out", out)
    assert "more rows than an Excel sheet holds" in done.out
    assert not (out / "plan.xlsx").exists()
    assert freshroute("check", shops, "--plan", out / "plan.zip").status == 0


@pytest.mark.parametrize(("command", "held"), [("hand-over", "plan.xlsx"), ("stress", "shops.csv")])
def test_a_file_that_is_open_leaves_all_earlier_ones(
    command, held, freshroute, shops, export, tmp_path, monkeypatch
):
    out = tmp_path / "documents"
    freshroute(command, shops, export / "plans/1", "--out", out)
    before = contents(out)
    hold_open(monkeypatch, out / held)
    done = freshroute(command, shops, export / "plans/3", "--out", out)
    assert done.status == 2
    assert held in done.err.replace("\n", "")
    assert contents(out) == before
