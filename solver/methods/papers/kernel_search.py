"""Kernel search over the production setups, from Zhang 2019: standard (2.2.3) and improved (3.3 and 4.3)."""

from functools import partial

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.exact.subproblems import GAP, solve_whole
from solver.methods.job.job import Job
from solver.methods.model.matrix import Linear
from solver.methods.model.program import Effort, Program, Verdict
from solver.methods.papers.decomposed import Show, sweep_with

UNUSED_ROUNDS = 2
"""The standard variant drops a setup from the kernel once so many solutions in a row have left it off."""

_RUNNERS_UP = 3
_SPREADS = ((40, 1), (80, 5), (150, 10), (np.inf, 40))
"""Up to so many setups, the first kernel is up to so much smaller than half of them."""


def kernel_size(setups: int, random: np.random.Generator) -> int:
    spread = next(spread for most, spread in _SPREADS if setups <= most)
    return max(setups // 2 - int(random.integers(spread + 1)), 1)


def promising_first(values: Floats, reduced_costs: Floats) -> Ints:
    """Setups that the relaxation uses, by falling value, then the others by rising reduced cost."""
    return np.lexsort((reduced_costs, -values.round(9)))


class _Restricted:
    """Solves the program with only some setups allowed, and keeps the best solution."""

    def __init__(self, program: Program, setups: Ints, show: Show) -> None:
        self.program, self.setups, self.show = program, setups, show
        self.best = Verdict(None)

    @property
    def chosen(self) -> Bools:
        assert self.best.values is not None
        return self.best.values[self.setups] > 0.5

    def solve(self, allowed: Bools, forced: Bools, effort: Effort, bucket: Ints | None = None) -> Verdict:
        """With a `bucket`, the solution must use one of its setups and beat the best so far."""
        program, rows, start = self.program, [], self.best.values
        program.lower[self.setups], program.upper[self.setups] = forced, allowed
        if bucket is not None and start is not None:
            one_of = np.zeros_like(program.upper)
            one_of[self.setups[bucket]] = -1
            cutoff = Linear(program.objective.rates, program.objective.constant - self.best.objective)
            rows, start = [program.require(Linear(one_of, 1.0)), program.require(cutoff)], None
        outcome = solve_whole(program, effort, start=start)
        program.row_upper[rows] = np.inf
        program.lower[self.setups], program.upper[self.setups] = 0, 1
        if outcome.values is not None and outcome.objective < self.best.objective:
            self.best = Verdict(outcome.values, outcome.objective)
            self.show(outcome.values)
        return outcome


def kernel_search(program: Program, effort: Effort, show: Show, *, improved: bool, seed: int) -> Verdict:
    relaxed = program.relax(effort)
    if relaxed.values is None:
        return relaxed
    setups = np.flatnonzero(program.model.select("setup"))
    order = promising_first(relaxed.values[setups], program.duals()[1][setups])
    size = kernel_size(len(setups), np.random.default_rng(seed))
    buckets = [order[first : first + size] for first in range(0, max(len(setups), 1), size)]

    search = _Restricted(program, setups, show)
    kernel, forced = np.zeros((2, len(setups)), bool)
    unused = np.zeros(len(setups), int)
    for number, bucket in enumerate(buckets):
        allowed, had_plan = kernel.copy(), search.best.values is not None
        allowed[bucket] = True
        outcome = search.solve(allowed, forced, effort.share(1 / (len(buckets) - number + 0.5)), bucket)
        if search.best.values is None:
            # Too few setups give no plan, so the whole bucket joins the kernel.
            kernel = allowed
            if kernel.all() and outcome.infeasible:
                return outcome
        elif improved:
            kernel = forced = search.chosen
        else:
            unused = np.where(search.chosen, 0, unused + 1)
            kernel = search.chosen | ((kernel if had_plan else allowed) & (unused < UNUSED_ROUNDS))

    if search.best.objective - relaxed.objective > GAP * abs(relaxed.objective) and effort.seconds:
        # An early choice may be in the way, so the setups that were chosen or look promising are freed.
        promising = relaxed.values[setups] > 1e-6
        promising[order[: promising.sum() + _RUNNERS_UP]] = True
        allowed = np.ones_like(promising) if search.best.values is None else promising | search.chosen
        search.solve(allowed, np.zeros_like(promising), effort)
    return search.best


def run(job: Job) -> None:
    sweep_with(job, partial(kernel_search, improved=job.options.variant != "standard", seed=job.options.seed))
