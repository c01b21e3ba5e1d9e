"""Hands a job to the code for its method, its objectives and its number of sites."""

from importlib import import_module

from solver.inputs.schema.problems import InputError, Problem
from solver.methods.expected_measures import run_for_expected
from solver.methods.job.job import Job
from solver.methods.registry import METHODS, Method
from solver.plans.measures import EXPECTED
from solver.plans.objectives import is_weekly


def check_sites(job: Job, method: Method) -> None:
    if job.scenario.plants and method.source.startswith("papers."):
        what = "several plants and depots" if job.scenario.n_plants > 1 else "goods with an age on arrival"
        raise InputError(
            Problem(f"The method “{method.label}” does not plan {what}.", "Use the automatic one.")
        )


def run_method(job: Job, method: Method, notes: list[str], scheduler: str | None = None) -> None:
    """`notes` gets what the result should say besides. Some modules take a while to import."""
    weekly, expected = is_weekly(job.objectives), not EXPECTED.keys().isdisjoint(job.objectives)
    if job.scenario.plants and method is not METHODS["exact"]:
        tries_exact = method is METHODS["auto"] and not (weekly or expected)
        if not (tries_exact and import_module("solver.methods.auto").is_proven_quickly(job)):
            import_module("solver.methods.sites.run").run(job, notes, scheduler)
    elif weekly:
        import_module("solver.methods.week.search.run").run(job, notes)
    elif expected:
        run_for_expected(job, method)
    else:
        method.load()(job)
