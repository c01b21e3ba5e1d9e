"""The published cases that are bundled as examples."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.harness import Bench, Job, Line, Row, Run
from benchmarks.rivalry import hypervolume_ratio, plans, reference_line

# Zhang 2019, table 4.10: the profit at 67 trips, at 68, and so on to 86.
PORK_PROFITS = dict(
    enumerate(
        (
            *(6099703.3, 6118919.9, 6129467.6, 6135791.1, 6141629.3, 6147185.5, 6151528.9),
            *(6156537.8, 6160733.4, 6163427.7, 6165496.7, 6167434.0, 6169448.1, 6170819.6),
            *(6171956.4, 6172763.1, 6173978.7, 6174643.3, 6175036.2, 6175274.1),
        ),
        start=67,
    )
)
# The proven optima at the two ends of the front.
CHERRY_BEST_PROFIT, CHERRY_BEST_PROTECTION, CHERRY_PROFIT_THERE = 905235.0, 0.9, 901421.8


def _first_within(run: Run, seconds: float) -> bool:
    return run.usage.first_plan is not None and run.usage.first_plan <= seconds


def meat_start(bench: Bench) -> Iterator[Line]:
    for run in bench.measure(Job(bench.example("meat"), 30), repeats=3):
        met = run.plans >= 15 and _first_within(run, 5) and run.usage.peak_mb < 1000
        yield Line.of(run, "`meat`, 20 points", plans(run), "15 plans, the first within 5 s, under 1 GB", met)


def _long_meat(bench: Bench) -> Job:
    return Job(bench.example("meat"), 600, points=29)


def meat(bench: Bench) -> Iterator[Line]:
    long = bench.reference(_long_meat(bench))
    yield reference_line(long, "`meat`")
    target = "29 plans, the first within 3 s; 99% of the long run's hypervolume"
    for run in bench.measure(Job(long.job.scenario, 15, points=29), repeats=3):
        ratio = hypervolume_ratio(run, long)
        met = run.plans >= 29 and _first_within(run, 3) and ratio >= 0.99
        yield Line.of(run, "`meat`", f"{plans(run)}; {ratio:.1%} of the hypervolume", target, met)


def pork(bench: Bench, seconds: float) -> Iterator[Line]:
    for run in bench.measure(Job(bench.example("pork"), seconds), repeats=3):
        found = dict(zip(run.front["trips"].round(), run.front["profit"], strict=True))
        gaps = [abs(found[trips] / profit - 1) for trips, profit in PORK_PROFITS.items() if trips in found]
        worst = max(gaps, default=math.nan)
        measured = f"{len(gaps)} of the 20 trip counts, at worst {worst:.4%} from the thesis"
        yield Line.of(run, "`pork`", measured, "all 20 within 0.01%", len(gaps) == 20 and worst <= 1e-4)


def cherry(bench: Bench) -> Iterator[Line]:
    for run in bench.measure(Job(bench.example("cherry"), 30, points=11), repeats=3):
        safest = run.front[np.isclose(run.front["protection"], CHERRY_BEST_PROTECTION)]
        gaps = (1 - run.best("profit") / CHERRY_BEST_PROFIT, 1 - safest["profit"].max() / CHERRY_PROFIT_THERE)
        measured = f"{plans(run)}; the ends are {gaps[0]:z.4%} and {gaps[1]:z.4%} below the optima"
        met = run.plans >= 11 and all(abs(gap) <= 2e-4 for gap in gaps)
        yield Line.of(run, "`cherry`", measured, "11 plans, both ends within 0.02%", met)


ROWS = {
    "meat-start": Row("meat, 20 points in 30 s: plans, first plan and memory", meat_start),
    "meat": Row("meat, 29 points in 15 s, against a 10-minute run", meat, lambda bench: [_long_meat(bench)]),
    "pork": Row("pork in 30 s, against the thesis's 20 plans", partial(pork, seconds=30)),
    "pork-60": Row("the same in 60 s", partial(pork, seconds=60)),
    "cherry": Row("cherry in 30 s, against the proven ends of its front", cherry),
}
