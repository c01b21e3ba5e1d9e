"""What each move of the search contributes: the same solve without it."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.businesses.fronts import business
from benchmarks.harness import Bench, Line, Row
from solver.methods.job.job import Job
from solver.methods.job.options import Options
from solver.plans.front.indicators import hypervolumes
from solver.scenario.load import load_scenario

SECONDS = 10
NEEDED = ("first plan", "rework lightly")  # without these there is no search


def _lines(name: str, path: Path, options: Options) -> Iterator[Line]:
    from solver.methods.search.parameters import Parameters  # numba is slow to import
    from solver.methods.search.pool import Pool
    from solver.methods.search.run import run
    from solver.methods.search.warmup import load_kernel

    load_kernel()
    scenario = load_scenario(path)

    def searched(*without: str) -> Pool:
        return run(Job(scenario, options), Parameters(without=frozenset(without)))

    whole = searched()
    ours = whole.job.archive.front(options.points).losses()
    for move, tally in whole.tallies.items():
        measured = f"{tally.steps} steps, {tally.seconds:.1f} s, {tally.gains} plans shown"
        if move not in NEEDED:
            theirs = searched(move).job.archive.front(options.points).losses()
            measured += f"; without it, the best is {theirs[0, 0] - ours[0, 0]:+,.0f} worse"
            if ours.shape[1] > 1:
                volumes = hypervolumes({"with": ours, "without": theirs})
                measured += f" and the hypervolume {volumes['without'] / volumes['with']:.3f} times"
        yield Line(f"{name}, seed {options.seed}: {move}", measured)


def each_move(bench: Bench) -> Iterator[Line]:
    scenarios = {
        "salads": (business(bench, "salads"), ()),
        "dairy-plain": (business(bench, "dairy-plain"), ()),
        "li2018": (bench.generated("li2018", retailers=100, periods=12), ("cost",)),
        "zhang5": (bench.generated("zhang5", retailers=4, periods=4, crates=2), ()),
    }
    for name in filter(bench.wants, scenarios):
        for seed in bench.seeds or [0]:
            path, objectives = scenarios[name]
            options = Options(objectives=objectives, time_limit=bench.seconds or SECONDS, seed=seed)
            yield from _lines(f"`{name}`", path, options)


ROWS = {"moves": Row("the search without each of its moves in turn", each_move)}
