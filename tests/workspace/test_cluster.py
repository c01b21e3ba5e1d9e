"""The queue with a real Dask cluster on loopback."""

from contextlib import closing

import psutil
import pytest

from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario
from solver.workspace.queue import RunQueue
from solver.workspace.queue.cluster import Cluster
from solver.workspace.queue.room import Load
from solver.workspace.worker import work
from tests.clusters import cluster_on_loopback
from tests.waiting import all_gone, until


@pytest.mark.slow
def test_a_solve_survives_the_loss_of_its_worker_and_can_be_stopped(workspace, scenario, tmp_path):
    large = load_scenario("meat")

    def solving():
        nannies = (psutil.Process(nanny.pid) for nanny in cluster.workers.values() if nanny.pid)
        return [child for worker in nannies for child in worker.children()]

    with (
        cluster_on_loopback(1, tmp_path / "dask") as cluster,
        closing(RunQueue(workspace, cluster.scheduler_address)) as queue,
    ):
        run = queue.submit(large, Options(time_limit=3600))
        after = queue.submit(scenario, Options(method="exact", points=2))
        until(lambda: workspace.run(run).n_plans)
        (first,) = solving()
        first.parent().kill()  # its nanny starts another

        until(lambda: workspace.run(run).request.get("lost_workers"))
        found, seconds = min(plan["cost"] for plan in workspace.measures(run)), workspace.run(run).seconds
        until(lambda: workspace.run(run).seconds > seconds + 1 and workspace.run(run).n_plans)
        (second,) = solving()
        queue.stop(run)

        until(lambda: all_gone([first, second]) and not workspace.run(after).active)
    assert [(ended.status, ended.n_plans > 0) for ended in workspace.runs()] == [
        ("done", True),
        ("stopped", True),
    ]
    assert min(plan["cost"] for plan in workspace.measures(run)) <= found + 1e-6
    assert all(evaluate(large, solution.plan).feasible for solution in workspace.front(run))


@pytest.fixture
def two_workers(tmp_path):
    with cluster_on_loopback(2, tmp_path / "dask", processes=False) as cluster:
        yield cluster


def pause(cluster, worker):
    """As Dask does it, when a worker is near its limit of memory."""
    worker.memory_manager.memory_pause_fraction = 1e-9
    until(lambda: cluster.scheduler.workers[worker.address].status.name == "paused")


@pytest.mark.slow
def test_a_paused_worker_gets_no_run_until_it_has_recovered(two_workers):
    paused, idle = two_workers.workers.values()
    pause(two_workers, paused)
    with closing(Cluster(two_workers.scheduler_address)) as room:
        until(lambda: not room.waiting_for)
        first = Load("", 1, room.seat(Load("", 1), [], 1))
        assert first.seat.dask_worker == idle.address
        assert room.seat(Load("", 1), [first], 1) is None

        paused.memory_manager.memory_pause_fraction = 100
        until(lambda: room.seat(Load("", 1), [first], 1))


@pytest.mark.slow
def test_a_run_whose_worker_pauses_at_the_last_moment_waits_again(
    two_workers, workspace, scenario, monkeypatch
):
    from distributed import Client

    def pause_and_submit(*arguments, submit=Client.submit, **details):
        pause(two_workers, worker)
        return submit(*arguments, **details)

    worker = two_workers.workers[0]
    monkeypatch.setattr(Client, "submit", pause_and_submit)
    run = workspace.add_run("Held", scenario.tables, Options(objectives=("cost",)), owner="a server")
    assert workspace.claim(run)

    work(workspace, run, two_workers.scheduler_address, worker.address)

    assert workspace.run(run).status == "queued"
    assert "lost_workers" not in workspace.run(run).request
