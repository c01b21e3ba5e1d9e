"""Comparing a run with a reference run."""

import math

from benchmarks.harness import Line, Run
from solver.plans.front.indicators import hypervolumes
from solver.plans.measures import MEASURES
from solver.plans.wording import counted

NOISE = 1e-6  # two runs that find the same plans differ by this share in the last decimals


def hypervolume_ratio(run: Run, rival: Run) -> float:
    """`run` over `rival`, with both fronts scaled together."""
    if not (run.plans and rival.plans):
        return math.inf if run.plans else 0.0
    volumes = hypervolumes({"run": run.losses(run.objectives), "rival": rival.losses(run.objectives)})
    return volumes["run"] / volumes["rival"]


def lead(run: Run, rival: Run, measure: str) -> float:
    """By what share of the rival's best value `run` is better."""
    if not (run.plans and rival.plans):
        return math.inf if run.plans else -math.inf
    ours, theirs = run.best(measure), rival.best(measure)
    return MEASURES[measure].sign * (theirs - ours) / max(abs(theirs), 1)


def outcome(run: Run) -> str:
    if not run.plans:
        return "no plan"
    first = run.objectives[0]
    best = f"{first} {run.best(first):,.1f}"
    return f"{plans(run)}, best {best}" if len(run.objectives) > 1 else best


def plans(run: Run) -> str:
    return counted(run.plans, "plan")


def reference_line(rival: Run, work: str) -> Line:
    budget = f"{rival.job.seconds:g} s" + " on one core" * rival.usage.one_core
    return Line(f"{work}, `{rival.job.method}`, {budget}", outcome(rival), usage=rival.usage)


def against(run: Run, rival: Run, work: str) -> Line:
    """Whether `run` is at least as good: by hypervolume, or by value where there is one objective."""
    work, name = f"{work}, `{run.job.method}`", f"`{rival.job.method}`"
    target = f"at least as good as {name}"
    if not (run.plans and rival.plans):
        return Line.of(run, work, f"{outcome(run)}; {name}: {outcome(rival)}", target, run.plans > 0)
    if len(run.objectives) == 1:
        ahead = lead(run, rival, run.objectives[0])
        return Line.of(run, work, f"{outcome(run)}; {ahead:+.3%} on {name}", target, ahead >= -NOISE)
    ratio = hypervolume_ratio(run, rival)
    measured = f"{outcome(run)}; {ratio:.3f} times the hypervolume of {name}"
    return Line.of(run, work, measured, target, ratio >= 1 - NOISE)
