"""The queue with real worker processes."""

import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import psutil
import pytest

from solver.inputs.schema.problems import InputError
from solver.methods.job.options import Options
from solver.methods.search.parameters import kernels_needed
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.build import build_scenario
from solver.scenario.load import load_scenario
from solver.workspace import warming_up
from solver.workspace.processes import identity
from solver.workspace.queue import MOST_RUNS, RunQueue
from tests.waiting import all_gone, until
from tests.workspace.samples import two_shops

QUICK = Options(method="exact", points=2)
ENDLESS = Options(time_limit=3600)
SERVER = """
import sys, time, pathlib
from solver.methods.job.options import Options
from solver.workspace.queue import RunQueue
from solver.workspace.contents import Workspace
from solver.scenario.load import load_scenario
queue = RunQueue(Workspace(pathlib.Path(sys.argv[1])))
for _ in range(2):
    queue.submit(load_scenario("meat"), Options(time_limit=3600))
time.sleep(3600)
"""


@pytest.fixture
def queue(workspace):
    with closing(RunQueue(workspace)) as running:
        yield running


@pytest.fixture(scope="module")
def large():
    """Too large to be proven, so its search goes on until it is stopped."""
    return load_scenario("meat")


def workers(workspace, parent=None):
    """The worker of this workspace, followed by what it has started."""
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            if str(workspace.folder) in child.cmdline():
                return [child, *child.children(recursive=True)]
    return []


def assert_plans_are_whole(workspace, run, scenario):
    front = workspace.front(run)
    assert len(front)
    assert all(evaluate(scenario, solution.plan).feasible for solution in front)


@pytest.mark.slow
def test_runs_take_turns_with_nobody_watching(queue, workspace, scenario):
    first, second = queue.submit(scenario, QUICK), queue.submit(scenario, QUICK)
    assert workspace.run(second).status == "queued"

    until(lambda: not workspace.active_runs())
    assert [(run.id, run.status, run.n_plans) for run in workspace.runs()] == [
        (second, "done", 2),
        (first, "done", 2),
    ]
    assert workspace.run(first).options.objectives == ("cost", "age")
    until(lambda: not workers(workspace))


@pytest.mark.slow
def test_stop_ends_the_workers_children_too(queue, workspace, large):
    request = {"input": "shelf_life", "values": [2, 3]}
    run = queue.submit(large, ENDLESS, kind="sweep", request=request)
    family = until(lambda: len(found := workers(workspace)) > 1 and found)
    queue.stop(run)
    until(lambda: all_gone(family), 20)


@pytest.mark.slow
def test_a_worker_that_is_killed_or_stopped_leaves_its_plans_and_the_queue_moves_on(queue, workspace, large):
    killed, stopped = queue.submit(large, ENDLESS), queue.submit(large, ENDLESS)
    until(lambda: workspace.run(killed).n_plans)
    workers(workspace)[0].kill()
    until(lambda: workspace.run(stopped).n_plans)
    (worker,) = workers(workspace)

    queue.stop(stopped)

    assert not worker.is_running()
    assert (workspace.run(killed).status, workspace.run(stopped).status) == ("interrupted", "stopped")
    for run in (killed, stopped):
        assert_plans_are_whole(workspace, run, large)


@pytest.mark.slow
def test_a_killed_server_takes_its_worker_with_it(workspace, large):
    command = [sys.executable, "-c", SERVER, str(workspace.folder)]
    with subprocess.Popen(command, cwd=Path(__file__).parents[2]) as server:
        try:
            until(lambda: len(runs := workspace.runs()) == 2 and runs[-1].n_plans)
            (worker,) = workers(workspace, server.pid)
            RunQueue(workspace).close()  # a second server leaves the first one's runs alone
            assert len(workspace.active_runs()) == 2
        finally:
            server.kill()

    until(lambda: all_gone([worker]), 60)
    RunQueue(workspace).close()
    assert [run.status for run in workspace.runs()] == ["interrupted", "interrupted"]
    assert_plans_are_whole(workspace, workspace.runs()[-1].id, large)


def test_deleting_a_run_ends_its_worker(queue, workspace, large):
    run = queue.submit(large, ENDLESS)
    family = until(lambda: workers(workspace))
    workspace.delete_run(run)
    until(lambda: all_gone(family), 20)


def test_a_run_waits_only_for_the_kernels_that_it_needs(workspace, scenario, monkeypatch):
    (workspace.folder / warming_up.MARKER).write_text(identity())
    monkeypatch.setattr(warming_up, "is_compiled", lambda kernels: "quantities" not in kernels)
    scenarios = [scenario, load_scenario("bakery")]
    needed = dict(enumerate(kernels_needed(each, Options()) for each in scenarios))
    assert warming_up.held_up(workspace.folder, needed) == {1}


def test_only_runs_with_routes_and_no_plan_to_show_wait_for_the_compiler_and_only_so_many(
    queue, workspace, scenario, monkeypatch
):
    monkeypatch.setattr(warming_up, "is_compiled", lambda kernels: not kernels)
    marker = workspace.folder / warming_up.MARKER
    marker.write_text(identity())
    runs = [queue.submit(scenario, kind="improve") for _ in range(MOST_RUNS)]
    assert (workspace.run(runs[0]).status, workspace.run(runs[0]).message) == ("queued", warming_up.WAITING)
    with pytest.raises(InputError, match="already waiting"):
        queue.submit(scenario)

    queue.stop(runs[0])
    direct = build_scenario(two_shops(settings={"transport": "direct"}))
    for given, kind in ((direct, "improve"), (scenario, "solve")):
        run = queue.submit(given, kind=kind)
        assert (workspace.run(run).status, workspace.run(runs[1]).status) == ("running", "queued")
        queue.stop(run)
    marker.unlink()
    until(lambda: workspace.run(runs[1]).status != "queued")
