import pytest

from solver.methods.job.options import Options, Result
from solver.plans.front.front import Front
from solver.workspace.work import solves


@pytest.mark.parametrize(
    ("status", "wall", "processor", "limits"),
    [
        ("no_plan", 10, 5, [10, 20]),
        ("no_plan", 10, 0.1, [10, 40]),
        ("no_plan", 10, 9.5, [10]),
        ("no_plan", 2, 0.1, [10]),
        ("feasible", 10, 0.1, [10]),
        ("infeasible", 10, 0.1, [10]),
    ],
)
def test_only_a_solve_that_was_held_up_gets_a_second_try(monkeypatch, status, wall, processor, limits):
    asked = []
    monkeypatch.setattr(solves, "_processor_seconds", lambda: processor * len(asked))

    def solve(options):
        asked.append(options.time_limit)
        yield Result(Front(("cost",), ()), status, "", wall)

    (result,) = solves.with_its_time(solve, Options(time_limit=10))
    assert asked == limits
    assert result.seconds == wall * len(limits)
