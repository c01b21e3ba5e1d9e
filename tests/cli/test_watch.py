import time

import pytest

from solver.cli.watch import SHORTEST_SOLVE, Clock
from solver.methods.options import Options
from solver.scenario.load import load_scenario


def test_start_up_and_export_come_out_of_the_time_limit(shops, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 103.0)
    clock, scenario = Clock(started=100.0), load_scenario(shops)
    options = Options(objectives=("cost", "age"), time_limit=10)
    assert clock.fit(options, scenario, exporting=False).time_limit == pytest.approx(7)
    assert 4.5 <= clock.fit(options, scenario, exporting=True).time_limit < 7
    assert clock.fit(Options(time_limit=2), scenario, exporting=True).time_limit == SHORTEST_SOLVE
