"""From an order to its news, whatever its kind and however it ends."""

import sys
import traceback
from collections.abc import Iterator

from solver.inputs.schema.problems import InputError
from solver.methods.search.kernels.cache import is_compiled
from solver.methods.search.parameters import kernels_needed
from solver.methods.search.warmup import load_kernel
from solver.scenario.build import build_scenario
from solver.workspace.warming_up import WAITING
from solver.workspace.work.news import Activity, Ending, News
from solver.workspace.work.order import Order
from solver.workspace.work.solves import solve_news


def carry_out(order: Order, log: str, *, compile_first: bool = False) -> Iterator[News]:
    """The last news is an Ending. `log` says where this process's errors can be read."""
    try:
        yield from _news(order, compile_first)
    except Exception as error:
        yield failure(error, log)


def failure(error: Exception, log: str) -> Ending:
    if isinstance(error, InputError):
        return Ending("failed", str(error))
    if isinstance(error, MemoryError):
        return Ending("failed", "The solver ran out of memory. Try fewer periods or retailers.")
    traceback.print_exception(error)
    sys.stderr.flush()
    return Ending("failed", f"The solver met a fault of its own. The details are in {log}.")


def _news(order: Order, compile_first: bool) -> Iterator[News]:
    scenario = build_scenario(order.tables)
    if compile_first and not is_compiled(kernels := kernels_needed(scenario, order.run.options)):
        yield Activity(WAITING)
        load_kernel(kernels)
    if order.run.kind == "sweep":
        from solver.workspace.work.sweeps import sweep_news

        yield from sweep_news(order, scenario)
    elif order.run.kind == "backtest":
        from solver.workspace.work.backtests import backtest_news

        yield from backtest_news(order.run, scenario)
    else:
        yield from solve_news(order, scenario)
