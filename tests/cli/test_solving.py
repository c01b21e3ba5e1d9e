import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

from solver.methods.job.options import Result
from solver.plans.front.front import Front


def front_of(folder):
    return pd.read_csv(folder / "front.csv", index_col="plan")


def files_of(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.csv")}


def test_solve_exports_the_front_that_it_prints(freshroute, shops, quickly, tmp_path):
    done = freshroute("solve", shops, *quickly, "--weights", "0,1", "--steps", "--out", tmp_path / "out")
    front = front_of(tmp_path / "out")
    assert done.status == 0
    assert list(front["preferred"]) == ["no", "no", "yes"]
    assert front["age"].iloc[-1] == 0
    assert all(f"{cost:.0f} EUR" in done.out for cost in front["cost"])
    assert "Plan 2 to 3:" in done.out
    assert "First plan after" in done.err


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "search"])
def test_the_same_seed_and_iterations_give_identical_files(freshroute, tmp_path, method):
    freshroute("generate", "li2018", "--retailers", 3, "--periods", 3, "--out", tmp_path / "network")
    flags = ("--method", method, "--points", 3, "--iterations", 3, "--seed", 7)
    for name in "ab":
        assert freshroute("solve", tmp_path / "network", *flags, "--out", tmp_path / name).status == 0
    assert files_of(tmp_path / "a") == files_of(tmp_path / "b")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objectives", "cost,freshness"], "'freshness' is not a measure"),
        (["--weights", "1,2,3"], "The number of weights is 3, not 2"),
        (["--weights", "a,b"], "'a' is not a number"),
        (["--limit", "age"], "'age' cannot be read"),
        (["--limit", "taste=1"], "'taste' is not a measure"),
        (["--method", "magic"], "'magic' is not a method"),
        (["--variant", "other"], "no variant 'other'"),
        (["--sweep", "zigzag"], "'zigzag' is not a sweep"),
        (["--time-limit", "0"], "time limit is not usable"),
        (["--points", "many"], "--points"),
        (["--between", "1,2"], "Add --continue"),
        (["--continue", "nowhere"], "cannot be read"),
        (["--set", "caution=7"], "caution"),
    ],
)
def test_a_bad_flag_is_refused_before_solving(freshroute, shops, flags, message):
    done = freshroute("solve", shops, *flags)
    assert done.status == 2
    assert message in done.err
    assert "First plan" not in done.err


@pytest.mark.parametrize("out", ["plant.csv", "plant.csv/below"])
def test_an_unwritable_folder_is_refused_before_solving(freshroute, shops, out):
    done = freshroute("solve", shops, "--out", shops / out)
    assert done.status == 2
    assert "Nothing can be written" in done.err
    assert "First plan" not in done.err


def test_plans_are_kept_when_none_is_within_the_limits(freshroute, shops, quickly, tmp_path):
    done = freshroute("solve", shops, *quickly, "--limit", "cost=1", "--out", tmp_path / "out")
    assert done.status == 3
    assert "within the limits" in done.err
    assert len(front_of(tmp_path / "out")) == 3


def test_continuing_in_place_loses_nothing(freshroute, shops, export):
    before = front_of(export)
    flags = ("--method", "exact", "--points", 6, "--iterations", 1000, "--between", "1,2")
    assert freshroute("solve", shops, *flags, "--continue", export, "--out", export).status == 0
    after = front_of(export)
    for cost, age in before[["cost", "age"]].to_numpy():
        assert ((after["cost"] <= cost + 1e-6) & (after["age"] <= age + 1e-6)).any()
    assert freshroute("solve", shops, "--continue", export, "--between", "1,99").status == 2


def test_an_impossible_scenario_is_explained(freshroute, impossible, quickly, tmp_path):
    done = freshroute("solve", impossible, *quickly, "--out", tmp_path / "out")
    assert done.status == 3
    assert "No plan can meet" in done.out
    assert "15" in done.out
    assert not (tmp_path / "out").exists()


def test_the_suggested_changes_give_a_plan(freshroute, impossible, quickly, tmp_path):
    assert freshroute("explain", impossible).status == 3
    assert freshroute("explain", impossible, "--out", tmp_path / "mended.zip").status == 0
    assert freshroute("solve", tmp_path / "mended.zip", *quickly).status == 0


def test_a_plain_impossibility_is_named_even_if_the_search_for_changes_fails(
    freshroute, impossible, monkeypatch
):
    monkeypatch.setattr("solver.methods.no_plan.explanation.explain", lambda *_, **__: [])
    done = freshroute("explain", impossible)
    assert done.status == 3
    assert "there may be more" in done.out


def test_running_out_of_time_is_not_called_impossible(freshroute, shops, monkeypatch):
    nothing = Result(Front(("cost", "age")), "no_plan", "The time limit ended.", 1.0)
    monkeypatch.setattr("solver.methods.solve.solve_iter", lambda *_, **__: iter([nothing]))
    done = freshroute("solve", shops, "--time-limit", 5)
    assert done.status == 3
    assert done.out.splitlines()[0] == "The time limit ended."
    assert "To look longer" in done.out


def test_replan_keeps_the_locked_period(freshroute, shops, export, quickly, tmp_path):
    (tmp_path / "later.csv").write_text("retailer,1,2,3\nA,10,20,40\nB,5,0,15\n")
    changed = ("--table", f"demand={tmp_path / 'later.csv'}")
    done = freshroute(
        "replan", shops, export / "plans/3", "--lock", 1, *changed, *quickly, "--out", tmp_path / "new"
    )
    assert done.status == 0
    old, new = (
        pd.read_csv(plan / "production.csv") for plan in (export / "plans/3", tmp_path / "new/plans/1")
    )
    assert new["quantity"][0] == old["quantity"][0] == 15
    assert new["quantity"].sum() == pytest.approx(90)
    assert "Later routes kept" in done.out and " of 2 " in done.out and "With --keep-routes" in done.out

    flags = ("--lock", 1, *changed, "--keep-routes")
    assert freshroute("replan", shops, export / "plans/3", *flags, "--out", tmp_path / "kept").status == 0
    old, new = (pd.read_csv(plan / "stops.csv") for plan in (export / "plans/3", tmp_path / "kept/plans/1"))
    assert new[["period", "retailer"]].equals(old[["period", "retailer"]])
    (tmp_path / "later.csv").write_text("retailer,1,2,3\nA,10,20,400\nB,5,0,15\n")
    refused = freshroute("replan", shops, export / "plans/3", *flags)
    assert refused.status != 0 and "Plan the rest anew" in refused.out


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl+C to one process")
def test_ctrl_c_keeps_what_was_found(freshroute, tmp_path):
    command = [sys.executable, "-m", "solver", "solve", "salad", "--time-limit", "60", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert any(line.startswith("First plan") for line in process.stderr)
            process.send_signal(signal.SIGINT)
            out, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0
    assert "Stopped early" in out
    assert freshroute("check", "salad", "--plan", tmp_path).status == 0


def test_start_up_imports_no_heavy_library():
    probe = "import sys, solver.cli; print(*{name.partition('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pandas", "numba", "pyomo", "streamlit"} & set(loaded.split())
