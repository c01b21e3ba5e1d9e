"""Fronts for the invented businesses, beside the simple planner's best."""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import psutil

from benchmarks.businesses.invented import make
from benchmarks.harness import Bench, Job, Line, Row, Run
from benchmarks.process import freshroute
from benchmarks.rivalry import outcome
from benchmarks.working_day import with_working_day
from solver.inputs.files.write import write_folder
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.files.reading import read_plan
from solver.plans.front.thinning import step_shares
from solver.scenario.load import load_scenario

ORDINARY = ("bakery", "salads", "dairy-plain", "dairy", "chain", "tight")
CYCLES = (1, 2, 3)  # days between the simple planner's visits
WIDEST_STEP = 0.15


def business(bench: Bench, kind: str, draw: int = 0, **sizes: int) -> Path:
    name = "-".join([kind, *(f"{size}{value}" for size, value in sizes.items()), f"draw{draw}"])
    return make(kind, bench.results / "scenarios" / name, draw, **sizes)


def _simple_plan(folder: Path, cycle: int) -> Evaluation | None:
    out = folder.with_name(f"{folder.name}-every{cycle}")
    shutil.rmtree(out, ignore_errors=True)
    command = [sys.executable, "-m", "benchmarks.businesses.simple_planner", *map(str, (folder, out, cycle))]
    if subprocess.run(command, capture_output=True, check=False).returncode:
        return None  # its loads do not fit the fleet
    scenario = load_scenario(folder)
    evaluation = evaluate(scenario, read_plan(scenario, out))
    return evaluation if evaluation.feasible else None


def _against_simple(run: Run, folder: Path) -> tuple[str, bool]:
    with ThreadPoolExecutor(2) as pool:
        plans = [plan for plan in pool.map(_simple_plan, [folder] * len(CYCLES), CYCLES) if plan]
    if not plans or not run.plans:
        return "the simple planner has no valid plan", run.plans > 0
    simple = max(plans, key=lambda plan: plan.measures["profit"])
    profit, other = simple.measures["profit"], simple.measures["cost"] - simple.costs["Production"]
    ahead = run.best("profit") - profit
    return f"simple planner {profit:,.0f}, so {ahead / other:+.1%} of its other costs", ahead >= 0


def ordinary(bench: Bench) -> Iterator[Line]:
    for kind in filter(bench.wants, ORDINARY):
        first, seconds = (10, 60) if kind == "chain" else (5, 30)
        target = f"a plan in {first} s; 20 plans; steps to 15%; the simple planner's profit; under 1.5 GB"
        for draw in bench.seeds or range(3):
            folder = business(bench, kind, draw)
            run = next(replace(bench, seeds=[draw]).measure(Job(folder, seconds)))
            step = step_shares(run.losses(run.objectives)).max() if run.plans > 1 else 1.0
            simple, ahead = _against_simple(run, folder)
            quick = (run.usage.first_plan or seconds) <= first and run.usage.peak_mb < 1500
            met = ahead and quick and run.plans >= 20 and step <= WIDEST_STEP
            yield Line.of(run, f"`{kind}`", f"{outcome(run)}; widest step {step:.0%}; {simple}", target, met)


def crowded_bakery(bench: Bench) -> Iterator[Line]:
    folder = business(bench, "bakery", shops=25, products=60)
    for run in bench.measure(Job(folder, 30)):
        simple, ahead = _against_simple(run, folder)
        yield Line.of(run, "`bakery`, 25 shops, 60 products", f"{outcome(run)}; {simple}", "ahead", ahead)


def busy_core(bench: Bench) -> Iterator[Line]:
    core = psutil.Process().cpu_affinity()[0]
    for kind in filter(bench.wants, ORDINARY):
        folder, rival = business(bench, kind), psutil.Popen([sys.executable, "-c", "while True: pass"])
        try:
            rival.cpu_affinity([core])
            usage = freshroute("solve", folder, "--time-limit", bench.seconds or 30, core=core)
        finally:
            rival.kill()
        met = usage.first_plan is not None and usage.first_plan <= 30
        yield Line(f"`{kind}` on one core beside a busy process", "a plan" * met, "within 30 s", met, usage)


def national(bench: Bench) -> Iterator[Line]:
    for run in bench.measure(Job(business(bench, "national"), 60)):
        met = (run.usage.first_plan or 61) <= 60 and run.usage.peak_mb < 4000
        yield Line.of(run, "`national`", outcome(run), "a plan within 60 s, under 4 GB", met)


def all_rules(bench: Bench) -> Iterator[Line]:
    for draw in bench.seeds or range(3):
        plain = business(bench, "dairy", draw)
        folder = plain.with_name(f"{plain.name}-rules")
        shutil.rmtree(folder, ignore_errors=True)
        write_folder(with_working_day(load_scenario(plain)), folder)
        run = next(replace(bench, seeds=[draw]).measure(Job(folder, 60)))
        met = run.plans >= 15 and (run.usage.first_plan or 60) <= 10
        yield Line.of(run, "`dairy` with all rules", outcome(run), "a plan in 10 s; 15 plans", met)


ROWS = {
    "businesses": Row("three draws of six invented businesses, beside a simple planner", ordinary),
    "crowded-bakery": Row("a bakery of 25 shops and 60 products, beside it", crowded_bakery),
    "busy-core": Row("their first plans on one core that is shared", busy_core),
    "national": Row("1,200 shops, 100 products and 14 days", national),
    "all-rules": Row("the dairy under every rule", all_rules),
}
