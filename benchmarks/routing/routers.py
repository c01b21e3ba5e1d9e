"""What PyVRP adds to today's practices: the same daily deliveries, routed by it and by insertion."""

from collections.abc import Iterator
from importlib import import_module
from unittest.mock import patch

from benchmarks.businesses.fronts import business
from benchmarks.harness import Bench, Line, Row
from solver import Options, Scenario, load_scenario, solve

_SECONDS = 7
_ROUTERS = ("with_pyvrp", "by_insertion")


def _km(scenario: Scenario, router: str, options: Options) -> float:
    with patch("solver.methods.routing._router", import_module(f"solver.methods.routing.{router}")):
        return min((one.measures["distance"] for one in solve(scenario, options).front), default=float("nan"))


def both_routers(bench: Bench) -> Iterator[Line]:
    for kind in filter(bench.wants, ("bakery", "salads", "dairy")):
        scenario = load_scenario(business(bench, kind))
        for seed in bench.seeds or [0]:
            options = Options(method="daily", time_limit=bench.seconds or _SECONDS, seed=seed)
            ours, plain = (_km(scenario, router, options) for router in _ROUTERS)
            yield Line(f"`{kind}`, seed {seed}", f"{ours:,.0f} km; by insertion {plain / ours - 1:+.1%}")


ROWS = {"routers": Row("daily deliveries routed by PyVRP and by insertion", both_routers)}
