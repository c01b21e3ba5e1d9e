import signal
import time

import pytest
import typer

from solver.cli.watch import SHORTEST_SOLVE, Clock, follow
from solver.methods.job.options import Options, Progress
from solver.plans.front.front import Front
from solver.scenario.load import load_scenario


def test_start_up_and_export_come_out_of_the_time_limit(shops, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 103.0)
    clock, scenario = Clock(started=100.0), load_scenario(shops)
    options = Options(objectives=("cost", "age"), time_limit=10)
    assert clock.fit(options, scenario, exporting=False).time_limit == pytest.approx(7)
    assert 4.5 <= clock.fit(options, scenario, exporting=True).time_limit < 7
    assert clock.fit(Options(time_limit=2), scenario, exporting=True).time_limit == SHORTEST_SOLVE


def test_ctrl_c_before_any_plan_ends_the_command():
    def events():
        signal.raise_signal(signal.SIGINT)
        yield Progress(Front(("cost",)), 0.0, 0.0, "Looking for a first plan.")

    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(typer.Exit) as ending:
        follow(events(), Clock())
    assert ending.value.exit_code == 3
    assert signal.getsignal(signal.SIGINT) is before
