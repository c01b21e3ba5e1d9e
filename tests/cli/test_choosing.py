import pandas as pd
import pytest


@pytest.mark.parametrize(
    ("flags", "number"),
    [
        (["--weights", "1,0"], 1),
        (["--weights", "0,1"], 3),
        (["--compromise"], 2),
        (["--weights", "1,0", "--limit", "age=0"], 3),
    ],
)
def test_choose(freshroute, export, flags, number):
    done = freshroute("choose", export, *flags)
    assert done.status == 0
    assert done.out.endswith(f"{export / 'plans' / str(number)}.\n")
    assert " EUR" in done.out


def test_choose_names_no_plan_when_none_is_within_the_limits(freshroute, export):
    done = freshroute("choose", export, "--limit", "cost=1")
    assert done.status == 3
    assert "preferred" not in done.out


def test_a_front_sorted_in_a_spreadsheet_keeps_its_plan_numbers(freshroute, export):
    pd.read_csv(export / "front.csv")[::-1].to_csv(export / "front.csv", index=False)
    assert freshroute("choose", export, "--weights", "1,0").out.endswith("1.\n")


def test_an_export_without_its_note_needs_objectives(freshroute, export):
    (export / "run.csv").unlink()
    assert "--objectives" in freshroute("choose", export).err
    assert freshroute("choose", export, "--objectives", "cost,age").status == 0


def test_diff_says_what_the_second_plan_saves(freshroute, shops, export):
    done = freshroute("diff", shops, export / "plans/3", export / "plans/1")
    assert done.status == 0
    assert "1 production run instead of 3." in done.out
    assert "EUR less cost" in done.out


def test_compare_overlays_the_fronts_and_writes_their_indicators(
    freshroute, shops, export, quickly, tmp_path
):
    cheapest, table = tmp_path / "cheapest", tmp_path / "indicators.csv"
    freshroute("solve", shops, *quickly, "--objectives", "cost", "--out", cheapest)
    done = freshroute("compare", export, cheapest, "--out", table)
    chart = "".join(line.partition(" |")[2] for line in done.out.splitlines())
    assert sorted(chart.replace(" ", "")) == ["*", "A", "A"]
    indicators = pd.read_csv(table)
    assert list(indicators["plans"]) == [3, 1]
    assert indicators["hypervolume_ratio"][0] == pytest.approx(1)
    assert indicators["hypervolume_ratio"][1] < 0.5
