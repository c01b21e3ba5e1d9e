import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import psutil
import pytest
from pytest import approx

from solver.decide.whatif.levers import LEVERS, single_value, swept_tables
from solver.decide.whatif.sweep import sweep, sweep_iter, sweep_table
from solver.inputs.schema.problems import InputError
from solver.methods.job import pools
from solver.methods.job.options import Options
from solver.plans.files.export import plan_files
from solver.scenario.build import build_scenario
from tests.clusters import cluster_on_loopback
from tests.plans.tiny import BOX, tiny
from tests.several_sites import two_sites
from tests.waiting import all_gone, python_path, until

SCENARIO = tiny(van={"cost_per_km": 1, "count": 1}, production={"setup_cost": 50})
FIXED = Options(iterations=200, seed=3, points=3)
SIZES = [1, 9, 15, 20]


@pytest.fixture(scope="module")
def local():
    return sweep(SCENARIO, "vehicle_size", SIZES, FIXED, workers=2)


def contents(points):
    return [
        (point.value, point.result.status, [plan_files(SCENARIO, one.plan) for one in point.result.front])
        for point in points
    ]


@pytest.mark.slow
def test_each_value_gets_its_own_front(local):
    table = sweep_table(local, (1, 0))
    assert table["status"][0] == "infeasible"
    assert table["cost"].tolist()[1:] == approx([50 + 12 + 10, 62, 62])
    assert table["trips"].tolist()[1:] == [2, 1, 1]


def swept(scenario, *change):
    return build_scenario(swept_tables(scenario, *change))


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(LEVERS.keys() - {"demand"}))
def test_every_input_can_be_set_and_multiplied(name):
    one_plant = tiny(crates=[BOX], equipment=[{"equipment": "fork", "use": "loading"}])
    scenario = swept(two_sites() if LEVERS[name].rule == "sites" else one_plant, name, 1)
    assert single_value(scenario, name) == 1
    factor = 0.5 if name == "caution" else 3
    assert single_value(swept(scenario, name, factor, True), name) == factor


def test_a_value_overrides_every_row_and_a_factor_keeps_their_differences():
    scenario = tiny(a={"holding_cost": 2}, holding=[{"site": "B", "age": 1, "cost": 4}])
    assert set(swept(scenario, "holding_cost", 7).holding.cost.ravel()) == {7}
    assert swept(scenario, "holding_cost", 0.5, True).holding.cost[:, 0].tolist() == [[0, 0], [1, 1], [0, 2]]
    assert swept(scenario, "demand", 2, True).demand.sum() == 30


def test_estimates_move_with_their_figure():
    scenario = tiny(van={"cost_per_km": 2, "cost_per_km_low": 1, "cost_per_km_high": 7})
    assert swept(scenario, "cost_per_km", 20).fleet.cost_per_km.tolist() == [30]


@pytest.mark.parametrize(
    ("name", "values", "factor", "words"),
    [
        ("shelflife", [1], False, "Did you mean “shelf_life”"),
        ("crate_budget", [1], False, "not an input"),
        ("shelf_life", [2, 1.5], False, "whole number"),
        ("caution", [2], False, "out of range"),
        ("setup_cost", [float("nan")], False, "from 0 up"),
        ("setup_cost", [], False, "0 values"),
        ("vehicle_size", [2], True, "no value to multiply"),
        ("demand", [5], False, "by factors"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_solve(name, values, factor, words):
    with pytest.raises(InputError, match=words):
        sweep_iter(SCENARIO, name, values, factor=factor)


def test_closing_a_sweep_ends_its_processes():
    before = set(psutil.Process().children())
    results = pools.on_processes(time.sleep, [(0,), (600,), (600,)], workers=2)
    next(results)
    assert len(set(psutil.Process().children()) - before) == 2
    results.close()
    assert not set(psutil.Process().children()) - before


def test_a_process_that_dies_is_reported():
    with pytest.raises(InputError, match="ended unexpectedly"):
        list(pools.on_processes(os._exit, [(1,)], workers=1))


def test_a_script_needs_no_main_guard_and_its_death_leaves_no_process(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import time\nfrom solver.methods.job.pools import on_processes\n"
        "for _ in on_processes(time.sleep, [(0,), (600,)], 1):\n    print('one', flush=True)\n"
    )
    environment = os.environ | {"PYTHONPATH": python_path()}
    with psutil.Popen([sys.executable, script], stdout=subprocess.PIPE, env=environment) as caller:
        try:
            assert caller.stdout.readline() == b"one\n"
            (worker,) = caller.children(recursive=True)
        finally:
            caller.kill()
    until(lambda: all_gone([worker]))


@pytest.mark.slow
def test_dask_gives_the_local_results_even_when_a_worker_is_lost(local, tmp_path):
    with cluster_on_loopback(2, tmp_path) as cluster, ThreadPoolExecutor() as threads:
        running = threads.submit(
            sweep, SCENARIO, "vehicle_size", SIZES, FIXED, scheduler=cluster.scheduler_address
        )
        victim = cluster.workers[0]
        until(lambda: running.done() or cluster.scheduler.workers[victim.worker_address].processing)
        psutil.Process(victim.pid).kill()
        assert contents(running.result()) == contents(local)
        lost = [
            event for _, event in cluster.scheduler.get_events("all") if event["action"] == "remove-worker"
        ]
        assert lost[0]["processing-tasks"]


@pytest.mark.slow
def test_a_worker_with_several_threads_solves_one_value_at_a_time(tmp_path):
    def span():
        started = time.monotonic()
        time.sleep(0.15)
        return started, time.monotonic()

    def one_sweep(_):
        return list(pools.on_cluster(span, [()] * 2, cluster.scheduler_address))

    with cluster_on_loopback(1, tmp_path, 4, processes=False) as cluster, ThreadPoolExecutor() as threads:
        spans = sorted(sum(threads.map(one_sweep, range(2)), []))
    assert len(spans) == 4
    assert all(earlier[1] <= later[0] for earlier, later in pairwise(spans))


def test_a_cluster_without_workers_is_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(pools, "WITHOUT_WORKERS_SECONDS", 0.1)
    with cluster_on_loopback(0, tmp_path) as cluster, pytest.raises(InputError, match="no workers"):
        sweep(SCENARIO, "setup_cost", [1], scheduler=cluster.scheduler_address)


def test_an_address_without_a_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(pools, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            sweep(SCENARIO, "setup_cost", [1], scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}")
