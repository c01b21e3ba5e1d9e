"""Wide ranges, many shops with a history, and how well the time for a first plan is foreseen."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.businesses.fronts import business
from benchmarks.businesses.weeks import with_past_sales
from benchmarks.harness import Bench, Job, Line, Row
from solver.methods.resources import first_plan_seconds, peak_bytes
from solver.plans.objectives import is_weekly
from solver.scenario.load import load_scenario

# the business, its shops and products, and whether it has a history
_LARGE = (
    ("dairy", 40, 600, False),
    ("dairy", 40, 600, True),
    ("chain", 1200, 20, True),
    ("dairy", 1200, 20, True),
)
# the business, its shops, products and days, and the objectives
_LONG = (
    ("dairy", 120, 20, 112, ""),
    ("dairy-plain", 120, 20, 112, ""),
    ("chain", 10, 5, 400, ""),
    ("chain", 5000, 4, 7, ""),
    ("chain", 150, 1, 100, ""),
    ("dairy", 120, 20, 84, "weekly_profit weekly_waste"),
)


def _foreseen(folder: Path, objectives: str) -> str:
    scenario, weekly = load_scenario(folder), is_weekly(objectives.split())
    seconds, megabytes = first_plan_seconds(scenario, weekly), peak_bytes(scenario, weekly) / 1e6
    return f"{seconds:.1f} s after reading; {megabytes:,.0f} MB"


def large(bench: Bench) -> Iterator[Line]:
    for kind, shops, products, history in _LARGE:
        name = f"`{kind}`, {shops:,} shops, {products} products" + ", with a history" * history
        if bench.wants(name):
            folder = business(bench, kind, shops=shops, products=products)
            for run in bench.measure(Job(with_past_sales(folder, 0)[0] if history else folder, 60)):
                met = run.plans >= 10 and run.usage.peak_mb < 2000
                yield Line.of(run, name, f"{run.plans} plans", "10 plans, under 2 GB", met)


def first_plans(bench: Bench) -> Iterator[Line]:
    for kind, shops, products, days, objectives in _LONG:
        name = f"`{kind}`, {shops:,} x {products} x {days}" + ", weeks" * bool(objectives)
        if bench.wants(name):
            folder = business(bench, kind, shops=shops, products=products, days=days)
            for run in bench.measure(Job(folder, 25, objectives=objectives)):
                yield Line.of(run, name, f"foreseen: {_foreseen(folder, objectives)}")


ROWS = {
    "large": Row("40 shops with 600 products, and 1,200 shops with a history", large),
    "first-plans": Row(
        "long horizons and many shops, beside the estimate that the size warning uses", first_plans
    ),
}
