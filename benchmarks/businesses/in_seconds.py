"""Fronts after a few seconds beside those after 40: from nothing, and from the last front after a change."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.businesses.fronts import WIDEST_STEP, business
from benchmarks.harness import Bench, Job, Line, Row, Run
from benchmarks.rivalry import hypervolume_ratio, outcome
from solver.plans.front.thinning import step_shares

LONG, FROM_NOTHING, AFTER_A_CHANGE = 40, 6, 3  # seconds
LEAST_PLANS, LEAST_SHARE = 15, 0.97
CHANGES = {
    "bakery": ("vehicles", "fixed_cost", 1.5),
    "salads": ("crates", "purchase_cost", 0.5),
    "dairy": ("production", "setup_cost", 1.5),
}


def _line(run: Run, long: Run, work: str) -> Line:
    share = hypervolume_ratio(run, long)
    steps = [step_shares(one.losses(one.objectives)).max() if one.plans > 1 else 1.0 for one in (run, long)]
    measured = f"{outcome(run)}; {share:.1%} of the hypervolume of {long.job.seconds:g} s"
    measured += f"; widest step {steps[0]:.0%}, and {steps[1]:.0%} there"
    met = run.plans >= LEAST_PLANS and share >= LEAST_SHARE and max(steps) <= WIDEST_STEP
    target = f"{LEAST_PLANS} plans; {LEAST_SHARE:.0%}; steps to {WIDEST_STEP:.0%}"
    return Line.of(run, work, measured, target, met)


def _draws(bench: Bench) -> Iterator[tuple[Bench, str, Path]]:
    for kind in filter(bench.wants, CHANGES):
        for draw in bench.seeds or [0]:
            yield replace(bench, seeds=[draw]), kind, business(bench, kind, draw)


def from_nothing(bench: Bench) -> Iterator[Line]:
    for drawn, kind, folder in _draws(bench):
        long = drawn.reference(Job(folder, LONG))
        for run in drawn.measure(Job(folder, FROM_NOTHING)):
            yield _line(run, long, f"`{kind}`")


def _changed(folder: Path, table: str, column: str, factor: float) -> Path:
    changed = shutil.copytree(folder, folder.with_name(f"{folder.name}-{column}"), dirs_exist_ok=True)
    rows = pd.read_csv(folder / f"{table}.csv")
    rows.assign(**{column: rows[column] * factor}).to_csv(changed / f"{table}.csv", index=False)
    return changed


def after_a_change(bench: Bench) -> Iterator[Line]:
    for drawn, kind, folder in _draws(bench):
        changed, (_, column, factor) = _changed(folder, *CHANGES[kind]), CHANGES[kind]
        last, long = (drawn.reference(Job(one, LONG)) for one in (folder, changed))
        for run in drawn.measure(Job(changed, AFTER_A_CHANGE, earlier=last.folder)):
            yield _line(run, long, f"`{kind}` with {factor:g} times the `{column}`, from the last front")


ROWS = {
    "quick-fronts": Row("three businesses after 6 s, beside 40 s", from_nothing),
    "changed-cost": Row("the same after a change of one cost: 3 s from the last front", after_a_change),
}
