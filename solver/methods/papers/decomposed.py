"""Sweeps a front with a heuristic that solves the exact model in parts."""

from collections.abc import Callable

from solver.inputs.schema.types import Floats
from solver.methods.exact.answers import build_exact
from solver.methods.exact.questions import Answer, Question, sweep
from solver.methods.exact.stages import solve_stages
from solver.methods.job.job import Job
from solver.methods.model.extract import extract_plan
from solver.methods.model.program import Effort, Program, Verdict

Show = Callable[[Floats], object]
Heuristic = Callable[[Program, Effort, Show], Verdict]
"""Gives a whole solution, shows earlier ones as it finds them, and restores the program's bounds."""


def sweep_with(job: Job, heuristic: Heuristic) -> None:
    model = build_exact(job.scenario)

    def optimise(program: Program, effort: Effort, start: Floats | None) -> Verdict:
        return heuristic(program, effort, lambda values: job.offer(extract_plan(model, values)))

    def answer(question: Question, effort: Effort) -> Answer:
        staged = solve_stages(Program(model), question, effort, optimise, thorough=False)
        if staged.values is None:
            return Answer(None, staged.proven)
        return Answer(job.offer(extract_plan(model, staged.values)))

    sweep(job, answer, job.effort())
