"""The time and the memory that a solve will need, estimated from its size, and a warning if it lacks them.

The rates are fitted to `python -m benchmarks first-plans`.
"""

import math
from bisect import bisect

from solver.inputs.schema.limits import SEARCHED_PRICES
from solver.inputs.schema.problems import Problem
from solver.methods.job.options import Options
from solver.methods.search.parameters import Parameters
from solver.plans.objectives import is_weekly
from solver.plans.wording import amount, counted, listing
from solver.scenario.scenario import Scenario
from solver.system.children import free_memory

BYTES_AT_LEAST = 450e6

_ESTIMATED = ("auto", "search")
_WORTH_A_WARNING = 3.0  # seconds
_TIGHT = 0.7  # a first plan that takes more than this share of the time limit gets a warning
_EASY = 1 / 3  # the share that is advised


def _way(scenario: Scenario, weekly: bool) -> str:
    if weekly:
        return "week"
    if scenario.settings.transport == "direct":
        return "model"
    return "program" if Parameters().leaves_quantities_to_model(scenario) else "kernel"


def first_plan_seconds(scenario: Scenario, weekly: bool, periods: int | None = None) -> float:
    """On one core, after reading and compiling. With `periods`, for a horizon of that length instead."""
    periods, pairs = periods or scenario.n_periods, int(scenario.demand.any(axis=2).sum())
    cells, way = pairs * periods, _way(scenario, weekly)
    if way == "model":
        return 3e-4 * cells * min(scenario.n_ages, periods)
    routes = 0.5 + 4e-7 * scenario.n_sites**2
    if way == "week":
        # The morning rule also goes over the pairs without demand.
        shelves = (pairs + scenario.n_retailers * scenario.n_products) / 2
        return routes + shelves * (6e-5 + periods * (1.2e-5 + 1e-7 * periods))
    if way == "program":
        return routes + 3e-4 * cells
    # A cover is priced from every period to every later one, and follows its crates through those between.
    covers = cells * periods * (5e-8 + 1.6e-9 * periods * (scenario.crates is not None))
    return routes + 7e-6 * cells + covers + 3e-6 * scenario.n_products * periods**2


def peak_bytes(scenario: Scenario, weekly: bool, periods: int | None = None) -> float:
    """Of the whole process, on two cores."""
    periods, sites = periods or scenario.n_periods, scenario.n_sites
    per_cell = 40_000 if _way(scenario, weekly) in ("model", "program") else 2_000
    search = per_cell * sites * scenario.n_products * periods + 150 * sites**2 + 40 * sites * periods**2
    return BYTES_AT_LEAST + search + 150 * len(scenario.tables.get("history", ()))


def too_large(scenario: Scenario, options: Options, spent: float = 0.0) -> Problem | None:
    """A warning if the time limit or the free memory is unlikely to give a plan.

    `spent` are the seconds that the user's time limit has besides those of the options.
    """
    if options.method not in _ESTIMATED:
        return None
    weekly, free = is_weekly(options.objectives or scenario.settings.objectives), free_memory()
    limit = options.time_limit if options.iterations is None else math.inf
    seconds, memory = first_plan_seconds(scenario, weekly), peak_bytes(scenario, weekly)
    most = math.isqrt(SEARCHED_PRICES // scenario.n_sites)
    refused = scenario.n_periods > most and _way(scenario, weekly) in ("program", "kernel")
    slow, heavy = seconds > max(_TIGHT * limit, _WORTH_A_WARNING), memory - BYTES_AT_LEAST > free
    if not (refused or slow or heavy):
        return None

    def is_too_long(periods: int) -> bool:
        return (
            first_plan_seconds(scenario, weekly, periods) > max(_EASY * limit, _WORTH_A_WARNING)
            or peak_bytes(scenario, weekly, periods) > free
            or (refused and periods > most)
        )

    period = scenario.settings.period
    sizes = counted(scenario.n_retailers, "retailer"), counted(scenario.n_products, "product")
    needs = [f"about {_rounded_up(seconds)} for a first plan"] * slow
    needs += [f"about {memory / 1e9:.1f} GB of memory, where {free / 1e9:.1f} GB are free"] * heavy
    verdict = "are too many to search" if refused else f"may need {' and '.join(needs)}"
    ways = [f"allow {_rounded_up(seconds / _EASY + spent)} or more"] * (not (refused or heavy))
    periods = bisect(range(1, scenario.n_periods), False, key=is_too_long)
    if periods >= min(3, scenario.n_periods):
        setting = " with the setting horizon" * scenario.is_forecast
        ways.append(f"plan at most {amount(periods, period)} at a time{setting}")
    ways.append("split the retailers into regions")
    remedy = f"{', '.join(ways[:-1])}, or {ways[-1]}" if len(ways) > 1 else ways[0]
    message = f"{listing(list(sizes))} over {amount(scenario.n_periods, period)} {verdict}."
    return Problem(message, f"{remedy[0].upper()}{remedy[1:]}.", severity="warning")


def _rounded_up(seconds: float) -> str:
    step = 5 if seconds < 60 else 30
    return f"{math.ceil(seconds / step) * step:,} s"
