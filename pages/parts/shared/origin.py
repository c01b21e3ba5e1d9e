"""Which run and plan a sheet or a file is from."""

from pages.parts.shared.text import file_stem
from solver.workspace.records import Run


def origin_of(run: Run, index: int) -> str:
    return f"{run.name}, run {run.id}, plan {index + 1}" + ", edited by hand" * (index >= run.n_plans)


def run_stem(run: Run) -> str:
    return f"{file_stem(run.name)}-run-{run.id}"


def plan_stem(run: Run, index: int) -> str:
    return f"{run_stem(run)}-plan-{index + 1}" + "-edited" * (index >= run.n_plans)
