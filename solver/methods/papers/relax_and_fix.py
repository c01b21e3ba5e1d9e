"""Relax-and-fix from Zhang 2019 (2.2.3): whole decisions in a window that moves through the periods."""

from dataclasses import replace

from solver.methods.exact.subproblems import solve_whole
from solver.methods.job.job import Job
from solver.methods.model.periods import periods_of
from solver.methods.model.program import Effort, Program, Verdict
from solver.methods.model.rounding import choices_in
from solver.methods.papers.decomposed import Show, sweep_with

_STEPS = {20: 2, 40: 5, 60: 6, 100: 8, 120: 9, 140: 10, 150: 25, 200: 20}
"""The published step of the window for horizons up to each length."""

_LONGEST_STEP = 25
_SHORTEST_WINDOW = 5


def windows(periods: int) -> list[range]:
    """Each is half the horizon long, and overlaps the one before."""
    length = min(max(periods // 2, _SHORTEST_WINDOW), periods)
    step = next((step for most, step in _STEPS.items() if periods <= most), _LONGEST_STEP)
    return [range(first, min(first + length, periods)) for first in range(0, periods - length + step, step)]


def relax_and_fix(program: Program, effort: Effort, show: Show) -> Verdict:
    """Counts and quantities stay free behind the window. A dead end frees the choices fixed last."""
    model, lower, upper = program.model, program.lower, program.upper
    # Decisions for the whole horizon count as the first period's.
    periods, steps = periods_of(model).clip(0), windows(model.scenario.n_periods)
    choices, outcome = choices_in(model), Verdict(None)
    for number, window in enumerate(steps):
        program.model = replace(model, whole=model.whole & (periods < window.stop))
        before = outcome.values
        for fixed_until in [step.start for step in steps[number::-1]]:
            program.lower, program.upper = lower.copy(), upper.copy()
            if before is not None:
                fixed = choices & (periods < fixed_until)
                program.fix(fixed, before[fixed].round())
            outcome = solve_whole(program, effort.share(1 / (len(steps) - number)))
            if not outcome.infeasible:
                break
        if outcome.infeasible:
            break
    program.model, program.lower, program.upper = model, lower, upper
    if outcome.values is None:
        return outcome
    show(outcome.values)
    return Verdict(outcome.values, outcome.objective)


def run(job: Job) -> None:
    sweep_with(job, relax_and_fix)
