"""The warning of a scenario that is too large for its time."""

from solver.methods import resources


def test_solve_warns_at_the_start_and_goes_on(freshroute, shops, monkeypatch):
    monkeypatch.setattr(resources, "free_memory", lambda: 1.0)
    status, out, err = freshroute("solve", shops, "--iterations", 1, "--objectives", "cost")
    assert status == 0
    assert "Plan 1" in out
    assert -1 < err.find("GB of memory") < err.find("First plan")
