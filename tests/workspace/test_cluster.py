"""The queue with a real Dask cluster on loopback."""

from contextlib import closing

import psutil

from solver.methods.job.options import Options
from solver.plans.evaluator.evaluate import evaluate
from solver.scenario.load import load_scenario
from solver.workspace.queue import RunQueue
from tests.clusters import cluster_on_loopback
from tests.waiting import all_gone, until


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
