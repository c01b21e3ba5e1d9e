"""Every method by name. A method is a function `run(job)` that offers plans to the job until it is over."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.job.options import Options

if TYPE_CHECKING:
    from solver.methods.job.job import Job


@dataclass(frozen=True)
class Method:
    label: str
    summary: str
    source: str  # "module:function", imported on use because some libraries load slowly
    variants: tuple[str, ...] = ()  # the first is the default
    sweeps: bool = False  # whether `Options.sweep` applies
    baseline: bool = False  # a current practice, which gives one plan
    plans_for_spread: bool = False  # whether it sizes deliveries for uncertain demand

    def load(self) -> "Callable[[Job], None]":
        module, function = self.source.split(":")
        return getattr(import_module(f"solver.methods.{module}"), function)


_TUNINGS = ("by-objectives", "fattahi", "rahimi")

METHODS = {
    "auto": Method(
        "Automatic",
        "The exact model where it will finish, and the search elsewhere.",
        "auto:run",
        plans_for_spread=True,
    ),
    "search": Method(
        "Search",
        "Good plans in seconds at any size, without proof.",
        "auto:run_search",
        plans_for_spread=True,
    ),
    "exact": Method(
        "Exact", "Proves how good its plans are. For small networks.", "exact.answers:run", sweeps=True
    ),
    "two-phase": Method(
        "Two-phase (Li 2018)",
        "Chooses quantities, then routes, again and again.",
        "papers.two_phase:run",
        sweeps=True,
    ),
    "kernel-search": Method(
        "Kernel search (Zhang 2019)",
        "The exact model, a few production setups at a time. For direct trips and small networks.",
        "papers.kernel_search:run",
        variants=("improved", "standard"),
        sweeps=True,
    ),
    "relax-and-fix": Method(
        "Relax-and-fix (Zhang 2019)",
        "The exact model, a window of periods at a time. For direct trips and small networks.",
        "papers.relax_and_fix:run",
        sweeps=True,
    ),
    "nsga2": Method(
        "NSGA-II (Fattahi 2017, Rahimi 2017)",
        "Breeds a population of plans, choosing parents by tournament. For routes without crates.",
        "papers.genetic.evolve:nsga2",
        variants=_TUNINGS,
    ),
    "nrga": Method(
        "NRGA (Fattahi 2017)",
        "Breeds a population of plans, choosing parents by ranked roulette. For routes without crates.",
        "papers.genetic.evolve:nrga",
        variants=_TUNINGS,
    ),
    "daily": Method(
        "Daily",
        "Make and deliver each period's demand in that period.",
        "practices.baselines:daily",
        baseline=True,
    ),
    "level": Method(
        "Level", "Make the same amount in every period.", "practices.baselines:level", baseline=True
    ),
    "sequential": Method(
        "Sequential",
        "Plan production, then deliveries, then routes.",
        "practices.baselines:sequential",
        baseline=True,
    ),
}


def find_method(options: Options) -> Method:
    method = METHODS.get(options.method)
    if method is None:
        raise InputError(
            Problem(f"'{options.method}' is not a method.", f"Choose from {', '.join(METHODS)}.")
        )
    if options.variant is not None and options.variant not in method.variants:
        remedy = f"Choose from {', '.join(method.variants)}." if method.variants else "Leave the variant out."
        raise InputError(Problem(f"The method {options.method} has no variant '{options.variant}'.", remedy))
    return method
