"""Chooses between the exact model and the search."""

from solver.methods.exact import ExactAnswers
from solver.methods.job import Job
from solver.methods.sweep import sweep
from solver.model.build import build_model


def run(job: Job) -> None:
    answers = ExactAnswers(job, build_model(job.scenario), quick=True)
    job.proven = sweep(job, answers, job.effort(), retries=3 if job.timed else 1)


def run_search(job: Job) -> None:
    run(job)
