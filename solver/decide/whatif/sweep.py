"""Solve a scenario for each of several values of one input."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass

import pandas as pd

from solver.decide.whatif.levers import options_for, swept_tables
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.methods.job.options import Options, Result
from solver.methods.job.pools import on_cluster, on_processes
from solver.methods.registry import find_method
from solver.methods.search.kernels.cache import is_compiled
from solver.methods.search.parameters import kernels_needed
from solver.methods.search.warmup import load_kernel
from solver.methods.solve import solve
from solver.plans.front.choose import Weights, preferred
from solver.plans.front.front import Front
from solver.plans.measures import DATED, MEASURES
from solver.scenario.build import build_scenario
from solver.scenario.scenario import Scenario
from solver.system.children import cores

MOST_VALUES = 200
MOST_PROCESSES = 4
DEFAULTS = Options()


@dataclass(frozen=True)
class SweepPoint:
    value: float
    result: Result


def sweep(
    scenario: Scenario,
    name: str,
    values: Iterable[float],
    options: Options = DEFAULTS,
    *,
    factor: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
) -> list[SweepPoint]:
    """A front for each value of the input, in rising order. `options` apply to each front.

    With `factor`, the values multiply the scenario's own. The solves run on `workers` local processes, or
    on the Dask cluster whose `scheduler` address is given.
    """
    points = sweep_iter(scenario, name, values, options, factor=factor, scheduler=scheduler, workers=workers)
    with closing(points):
        return sorted(points, key=lambda point: point.value)


def sweep_iter(
    scenario: Scenario,
    name: str,
    values: Iterable[float],
    options: Options = DEFAULTS,
    *,
    factor: bool = False,
    scheduler: str | None = None,
    workers: int | None = None,
) -> Generator[SweepPoint, None, None]:
    """As `sweep`, yielding each point as it is finished. Closing the iterator stops the rest."""
    find_method(options)
    variants = sweep_variants(scenario, name, values, factor)
    options = options_for(scenario, [name], options)
    tasks = [(value, tables, options) for value, tables in variants.items()]
    if scheduler:
        return on_cluster(solve_point, tasks, scheduler)
    # A solve has threads of its own. Against the clock it gets two cores, so that its front is a fair one.
    fitting = cores() // (1 if options.iterations else 2)
    return on_processes(
        solve_point, tasks, min(max(fitting, 1), MOST_PROCESSES) if workers is None else workers
    )


def sweep_variants(
    scenario: Scenario, name: str, values: Iterable[float], factor: bool
) -> dict[float, Tables]:
    """The checked tables for each value, so that a bad one is refused before anything is solved."""
    distinct = list(dict.fromkeys(map(float, values)))
    if not 1 <= len(distinct) <= MOST_VALUES:
        raise InputError(Problem(f"A sweep cannot have {len(distinct)} values.", f"Give 1 to {MOST_VALUES}."))
    return {value: build_scenario(swept_tables(scenario, name, value, factor)).tables for value in distinct}


def solve_point(value: float, tables: Tables, options: Options) -> SweepPoint:
    # Loaded off the clock, or a process's first value would get less search than the others.
    find_method(options).load()
    try:
        scenario = build_scenario(tables)
        if (kernels := kernels_needed(scenario, options)) and is_compiled(kernels):
            load_kernel(kernels)
        return SweepPoint(value, solve(scenario, options))
    except InputError as error:  # a method may handle some values and not others
        return SweepPoint(value, Result(Front(options.objectives), "no_plan", str(error), 0.0))


def sweep_table(points: Sequence[SweepPoint], weights: Weights = None) -> pd.DataFrame:
    """A row per value, with the measures of the plan that the weights prefer. They are blank without one."""
    rows = []
    for point in sorted(points, key=lambda point: point.value):
        front = point.result.front
        measures = front[preferred(front, weights)].measures if len(front) else {}
        rows.append({"value": point.value, "status": point.result.status, "plans": len(front), **measures})
    shown = (name for name in MEASURES if name in DATED or any(name in row for row in rows))
    return pd.DataFrame(rows, columns=["value", "status", "plans", *shown])
