"""Public instances with one depot: the whole command, and PyVRP with a seed on each core for as long."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import inf
from statistics import fmean

from benchmarks.harness import Bench, Job, Line, Row
from benchmarks.routing.instances import ROUNDING, Instance, instances
from solver.plans.wording import counted
from solver.system.children import cores

_SECONDS = 30
_MEAN_BEHIND, _MOST_BEHIND = 0.002, 0.01


def _by_pyvrp(instance: Instance, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    rounding, scale = ROUNDING[instance.kind]
    result = pyvrp.solve(pyvrp.read(instance.path, rounding), MaxRuntime(seconds), seed, collect_stats=False)
    return result.cost() / scale if result.is_feasible() else inf


def pyvrp_cost(instance: Instance, seconds: float, seed: int) -> float:
    """The best of its default search on each core. Its time starts once it has read the instance."""
    seeds = range(seed * cores(), (seed + 1) * cores())
    with ProcessPoolExecutor(cores()) as pool:
        return min(pool.map(partial(_by_pyvrp, instance, seconds), seeds))


def beside_pyvrp(bench: Bench) -> Iterator[Line]:
    assert bench.instances
    ours, theirs, on_time = [], [], True
    for instance in instances(bench.instances / "routing"):
        if instance.kind == "MDVRPTW" or not bench.wants(instance.name):
            continue
        for run in bench.measure(Job(instance.write(bench.results / "scenarios" / instance.name), _SECONDS)):
            seconds = bench.rival_seconds or run.job.seconds
            ours.append(run.best("cost") / instance.best - 1)
            theirs.append(pyvrp_cost(instance, seconds, run.job.seed) / instance.best - 1)
            on_time &= run.on_time
            measured = f"{run.best('cost'):,.1f}, {ours[-1]:+.2%} on the best known; PyVRP {theirs[-1]:+.2%}"
            met = ours[-1] <= theirs[-1] + _MOST_BEHIND
            yield Line.of(run, instance.name, measured, "at most 1 point behind", met)
    if ours:
        measured = f"mean gap {fmean(ours):.2%}; PyVRP {fmean(theirs):.2%}"
        met = on_time and fmean(ours) <= fmean(theirs) + _MEAN_BEHIND
        yield Line(f"One depot, {counted(len(ours), 'run')}", measured, "at most 0.2 points behind", met)


def several_depots(bench: Bench) -> Iterator[Line]:
    assert bench.instances
    gaps = []
    for instance in instances(bench.instances / "routing"):
        if instance.kind != "MDVRPTW" or not bench.wants(instance.name):
            continue
        for run in bench.measure(
            Job(instance.write(bench.results / "scenarios" / instance.name), 2 * _SECONDS)
        ):
            ours, theirs = (
                run.best("cost"),
                pyvrp_cost(instance, bench.rival_seconds or run.job.seconds, run.job.seed),
            )
            gaps.append(ours / theirs - 1)
            measured = (
                f"{ours:,.1f}, {ours / instance.best - 1:+.2%} on the best known; {gaps[-1]:+.2%} on PyVRP"
            )
            yield Line.of(run, instance.name, measured, "a plan in time", run.plans > 0)
    if gaps:
        measured = f"{fmean(gaps):+.2%} on PyVRP"
        yield Line(f"Several depots, {counted(len(gaps), 'run')}", measured, "within 2%", fmean(gaps) <= 0.02)


ROWS = {
    "routing": Row(f"public routing instances beside PyVRP, {_SECONDS} s each", beside_pyvrp),
    "depots": Row(f"those with several depots, {2 * _SECONDS} s each", several_depots),
}
