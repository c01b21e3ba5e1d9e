"""Sites side by side on a real Dask cluster on loopback."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from solver.methods.job.options import Options
from solver.methods.solve import solve
from tests.clusters import cluster_on_loopback
from tests.several_sites import two_sites
from tests.waiting import until


@pytest.mark.slow
def test_a_lost_worker_costs_only_its_step(tmp_path):
    scenario, options = two_sites(), Options(method="search", objectives=("cost", "age"), iterations=4)
    with cluster_on_loopback(2, tmp_path / "dask") as cluster, ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve, scenario, options, scheduler=cluster.scheduler_address)
        until(
            lambda: sum(bool(worker.processing) for worker in list(cluster.scheduler.workers.values())) == 2
        )
        psutil.Process(cluster.workers[0].pid).kill()
        result = solving.result()
        assert cluster.scheduler.task_prefixes["in_turn"].state_counts["memory"] >= 2
    assert "1 step of a lost Dask worker" in result.message
    assert result.front.losses().tolist() == solve(scenario, options).front.losses().tolist()
