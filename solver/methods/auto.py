"""Chooses between the exact model and the search."""

from importlib import import_module

from solver.methods.exact.answers import ExactAnswers, count_arcs
from solver.methods.exact.questions import sweep
from solver.methods.job.job import Job
from solver.methods.model.build import build_model
from solver.methods.model.program import Effort

_MOST_EXACT_ARCS = 100  # about four retailers over five periods, which HiGHS proves in a second or so


def _solve_model(job: Job, effort: Effort, *, only_proofs: bool = False) -> None:
    quick = job.scenario.settings.transport == "direct" and not job.scenario.plants
    answers = ExactAnswers(job, build_model(job.scenario), quick=quick)
    job.proven = sweep(job, answers, effort, retries=3 if job.timed else 1, only_proofs=only_proofs)


def run_search(job: Job) -> None:
    """Direct trips have no routes to search, so they go to the model, with counts relaxed at first."""
    if job.scenario.settings.transport == "direct" or not job.scenario.fleet.count.any():
        _solve_model(job, job.effort())
    else:
        import_module("solver.methods.search.run").run(job)  # numba takes a while to import


def is_proven_quickly(job: Job) -> bool:
    """Tries the exact model where it may finish. One plant's direct trips go to the model anyway."""
    scenario = job.scenario
    has_search = scenario.settings.transport == "routes" or scenario.plants
    if has_search and count_arcs(scenario) <= _MOST_EXACT_ARCS:
        _solve_model(job, job.effort().share(0.6), only_proofs=job.timed)
        job.rounds *= job.proven
    return job.proven


def run(job: Job) -> None:
    if not is_proven_quickly(job):
        run_search(job)
