import math
from pathlib import Path

import pandas as pd
import pytest

from benchmarks import harness
from benchmarks.harness import Bench, Job, Line, Run
from benchmarks.process import Usage, python
from benchmarks.rivalry import against, lead


def run_with(folder, wall=10.0, **measures):
    folder.mkdir()
    pd.DataFrame(measures).to_csv(folder / "front.csv")
    (folder / "run.csv").write_text(f"setting,value\nobjectives,{' '.join(measures)}\n")
    return Run(Job(Path("network"), 10), Usage(wall, 1.0, 100.0, 0 if measures else 3), folder)


def test_a_child_is_measured_and_its_failure_is_raised():
    usage = python("-c", "print('First plan after 0 s.'); exit(3)", allowed=(3,))
    assert usage.status == 3
    assert 0 < usage.first_plan <= usage.wall
    with pytest.raises(ChildProcessError, match="ZeroDivisionError"):
        python("-c", "1 / 0")


def test_a_reference_is_reused_only_when_asked_and_unchanged(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(harness, "freshroute", lambda *args, core: calls.append(args) or Usage(1, 1, 1, 0))
    job = Job(tmp_path / "instance.dat", 600, method="exact")
    job.scenario.write_text("one")
    bench = Bench(tmp_path)
    assert bench.reference(job) is bench.reference(job)
    Bench(tmp_path, reuse=True).reference(job)
    assert len(calls) == 1
    Bench(tmp_path).reference(job)
    list(Bench(tmp_path, reuse=True).measure(job))
    job.scenario.write_text("another")
    Bench(tmp_path, reuse=True).reference(job)
    assert len(calls) == 4


def test_the_better_run_wins_whichever_way_the_measure_points(tmp_path):
    rich, poor = run_with(tmp_path / "rich", profit=[110]), run_with(tmp_path / "poor", profit=[100])
    wide = run_with(tmp_path / "wide", cost=[1, 2, 4], age=[4, 2, 1])
    ends = run_with(tmp_path / "ends", cost=[1, 4], age=[4, 1])
    none = run_with(tmp_path / "none")
    assert lead(rich, poor, "profit") == pytest.approx(0.1)
    assert math.isnan(none.best("cost"))
    for better, worse in [(rich, poor), (wide, ends), (ends, none)]:
        assert against(better, worse, "").met
        assert not against(worse, better, "").met


def test_a_run_that_overruns_misses_its_target(tmp_path):
    assert Line.of(run_with(tmp_path / "a", wall=11.9, cost=[1]), "", "", met=True).met
    assert not Line.of(run_with(tmp_path / "b", wall=12.1, cost=[1]), "", "", met=True).met
