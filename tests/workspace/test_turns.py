"""Who goes next, and whether there is room."""

from contextlib import closing
from types import SimpleNamespace

import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.workspace.queue import MOST_RUNS, RunQueue, room, run_queue
from solver.workspace.queue.room import Load, Seat, ThisComputer
from solver.workspace.queue.turns import in_turns
from tests.workspace.team.samples import ADMIN, COLLEAGUE, PLANNER


def test_people_alternate_and_whoever_waited_longest_begins():
    waiting = [SimpleNamespace(id=number, author=author) for number, author in enumerate("aaabbc")]
    assert [run.id for run in in_turns(waiting, {"a": 7, "b": 3})] == [5, 3, 0, 4, 1, 2]


def test_a_run_needs_a_core_and_memory_unless_it_is_alone(monkeypatch):
    monkeypatch.setattr(room, "cores", lambda: 4)
    monkeypatch.setattr(room, "free_memory", lambda: 3e9)
    small, large = Load("a", 0.5e9), Load("b", 2.8e9)
    seat = ThisComputer().seat
    assert seat(Load("a", 9e9), [], 1) == Seat(cores=4)
    assert seat(small, [small], 2) == Seat(cores=2)
    assert seat(small, [large], 2) is None  # which has not taken its memory yet
    assert seat(small, [small] * 4, 5) is None


@pytest.fixture
def one_at_a_time(workspace, monkeypatch):
    """Its workers only wait to be stopped."""
    (workspace.folder / "idle.py").write_text("import time; time.sleep(600)")
    monkeypatch.syspath_prepend(workspace.folder)
    monkeypatch.setattr(run_queue, "WORKER", "idle")
    monkeypatch.setattr(room, "cores", lambda: 1)
    with closing(RunQueue(workspace)) as queue:
        yield queue


def test_ten_runs_of_one_person_delay_another_by_one_turn(one_at_a_time, workspace, scenario):
    queue = one_at_a_time
    many = [queue.submit(scenario, by=PLANNER) for _ in range(MOST_RUNS)]
    with pytest.raises(InputError, match="of your runs are already waiting"):
        queue.submit(scenario, by=PLANNER)
    other = queue.submit(scenario, by=COLLEAGUE)
    assert [queue.place(run) for run in (many[0], other, many[1], many[-1])] == [None, 1, 2, 10]

    with pytest.raises(InputError, match="cannot be changed"):
        queue.stop(many[0], COLLEAGUE)
    queue.stop(many[0], PLANNER)
    assert [run.id for run in workspace.active_runs() if run.status == "running"] == [other]


def test_only_an_admin_names_a_scheduler(one_at_a_time, workspace, scenario):
    details = {"kind": "sweep", "request": {"scheduler": "tcp://127.0.0.1:9"}}
    with pytest.raises(InputError, match="Only an admin"):
        one_at_a_time.submit(scenario, Options(), by=PLANNER, **details)
    one_at_a_time.submit(scenario, Options(), by=ADMIN, **details)
    assert [run.author for run in workspace.runs()] == [ADMIN.address]
