"""The whole model on HiGHS, with a proven gap for each plan."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Bools, Floats
from solver.methods.exact.questions import Answer, Question, sweep
from solver.methods.exact.several_sites import extract_sites_plan
from solver.methods.exact.stages import Staged, solve_stages
from solver.methods.job.job import Job
from solver.methods.model.build import build_model
from solver.methods.model.extract import extract_plan
from solver.methods.model.matrix import Model
from solver.methods.model.program import Effort, Program, Verdict
from solver.methods.model.rolling import roll
from solver.methods.model.rounding import choices_in, make_whole
from solver.methods.model.scaling import is_uneven
from solver.methods.model.stretches import split
from solver.plans.front.floor import exceeded
from solver.plans.front.front import Solution
from solver.scenario.scenario import Scenario

_MOST_ARCS = 150_000  # beyond this the model takes gigabytes and finds nothing
_QUICK_GAP = 1e-5
_LONG_HORIZON = 28  # periods


def count_arcs(scenario: Scenario) -> int:
    return (scenario.n_retailers + 1) * scenario.n_retailers * scenario.n_periods * len(scenario.fleet.ids)


def build_exact(scenario: Scenario) -> Model:
    if scenario.settings.transport == "routes" and count_arcs(scenario) > _MOST_ARCS:
        message = (
            f"This method cannot handle {count_arcs(scenario):,} possible legs; its limit is {_MOST_ARCS:,}."
        )
        raise InputError(Problem(message, "Use the method auto."))
    return build_model(scenario)


def _margin(loss: float) -> float:
    return 1e-5 + 2e-8 * abs(loss)


def _is_better(question: Question, one: Solution, other: Solution) -> bool:
    pairs = zip(question.losses(one), question.losses(other), strict=True)
    return next((ours < theirs for ours, theirs in pairs if abs(ours - theirs) > _margin(theirs)), False)


def _bears_out(question: Question, staged: Staged, solution: Solution | None) -> bool:
    """Whether the evaluator's figures for the plan are the solver's bounds, or neither has a plan."""
    if solution is None or staged.values is None:
        return solution is None and staged.values is None
    pairs = zip(question.losses(solution), staged.bounds, strict=True)
    return not any(abs(loss - bound) > _margin(loss) for loss, bound in pairs)


class ExactAnswers:
    """Answers a sweep. When `quick`, a first attempt relaxes the counts and makes them whole afterwards.

    A proof counts only if the evaluator bears it out. If not, or if the model's numbers are very uneven, the
    question is solved again with more care.
    """

    def __init__(self, job: Job, model: Model, *, quick: bool = False) -> None:
        self.job, self.model, self.quick = job, model, quick
        self._uneven = is_uneven(model)
        self._known: list[tuple[Solution, Floats]] = []
        self._bounds: dict[str, float] = {}  # the best of all attempts at each question

    def __call__(self, question: Question, effort: Effort) -> Answer:
        quick = self.quick and question.attempt == 0
        staged, solution = self._attempt(question, effort, quick=quick)
        doubtful = self._uneven or not _bears_out(question, staged, solution)
        if doubtful and (staged.proven or (self._uneven and not quick and effort.seconds)):
            if (first := solution) is not None:
                self.job.keep(first)
            staged, solution = self._attempt(question, effort, careful=True)
            if first is not None and (solution is None or _is_better(question, first, solution)):
                solution = first
        proven = staged.proven and _bears_out(question, staged, solution)
        if solution is None:
            return Answer(None, proven)
        solution = replace(solution, gap=0.0 if proven else self._gap(question, staged, solution))
        self.job.keep(solution)
        return Answer(solution, proven)

    def _attempt(
        self, question: Question, effort: Effort, *, quick: bool = False, careful: bool = False
    ) -> tuple[Staged, Solution | None]:
        program, start = Program(self.model, careful=careful), self._best_known(question)
        optimise = self._relax_counts if quick else self._branch
        staged = solve_stages(program, question, effort, optimise, start=start, thorough=not quick)
        if staged.values is None:
            return staged, None
        solution = self._check(staged.values)
        if solution is None or (staged.proven and not _bears_out(question, staged, solution)):
            # A later stage may have spent the solver's tolerance on something that the evaluator charges for.
            valid = [*filter(None, [solution, *map(self._check, reversed(staged.earlier))])]
            borne_out = (each for each in valid if _bears_out(question, staged, each))
            solution = next(borne_out, None) or min(valid, key=question.losses, default=None)
        return staged, solution

    def _gap(self, question: Question, staged: Staged, solution: Solution) -> float | None:
        first = {self.job.objectives[0]: 1.0}
        if first not in question.stages or not staged.bounds:
            return None
        loss, bound = solution.losses(list(first))[0], staged.bounds[question.stages.index(first)]
        if question.stages[0] == first:  # a later stage's bound holds only for this attempt's result
            asked = repr((question.stages, question.limits, question.floor))
            bound = self._bounds[asked] = max(bound, self._bounds.get(asked, -np.inf))
        if not -np.inf < bound <= loss + _margin(loss) or loss == 0:  # a bound that a plan beats is false
            return None
        return max(loss - bound, 0.0) / abs(loss)

    def _check(self, values: Floats) -> Solution | None:
        extract = extract_sites_plan if self.model.scenario.plants else extract_plan
        solution = self.job.check(extract(self.model, values))
        if solution is not None:
            self._known.append((solution, values))
        return solution

    def _best_known(self, question: Question) -> Floats | None:
        limits = np.array(list(question.limits.values()))
        fitting = [
            (solution, values)
            for solution, values in self._known
            if (solution.losses(list(question.limits)) <= limits).all()
            and not exceeded(solution, question.floor)
        ]
        return min(fitting, key=lambda known: question.losses(known[0])[0])[1] if fitting else None

    def _show(self, values: Floats) -> None:
        """Lets a plan be seen before its solve has finished, unless that would clutter a front."""
        solution = self._check(values)
        if solution and (len(self.job.objectives) == 1 or not len(self.job.archive.everything)):
            self.job.keep(solution)

    def _branch(self, program: Program, effort: Effort, start: Floats | None) -> Verdict:
        outcome = program.solve(effort, start=start, sure=start is None, found=self._show)
        if outcome.values is None:
            return outcome
        return program.verdict(program.settle(outcome.values, self.job.effort()), outcome.bound)

    def _relax_counts(self, program: Program, effort: Effort, start: Floats | None) -> Verdict:
        if start is None and (relaxed := program.relax(effort).values) is not None:
            start = make_whole(program, relaxed, effort.share(0.2))
            if start is not None:
                self._show(start)
        choices = choices_in(self.model)
        if start is not None and self.job.scenario.n_periods > _LONG_HORIZON:
            return self._by_windows(program, choices, effort, start)
        outcome = program.solve(effort.share(0.75), whole=choices, gap=_QUICK_GAP, start=start)
        values = None if outcome.values is None else make_whole(program, outcome.values, effort.share(0.5))
        if values is not None and values is outcome.values:
            values = program.settle(values, self.job.effort())
        if outcome.values is not None and (choices != self.model.whole).any():
            with program.fixing(choices, outcome.values.round()):
                brief = replace(effort.share(0.7), nodes=50)
                better = program.solve(brief, gap=_QUICK_GAP, start=values).values
            values = values if better is None else program.settle(better, self.job.effort())
        if values is None:
            return self._branch(program, effort, start)
        return program.verdict(values, outcome.bound)

    def _by_windows(self, program: Program, choices: Bools, effort: Effort, start: Floats) -> Verdict:
        """Over a long horizon, branching on the whole model improves neither the plan nor the bound."""
        lanes = self.job.lanes if self.job.wants_one_plan else 1  # or other questions have the other lanes
        windows = split(program, choices, effort.share(0.8), lanes)
        if windows is not None:
            with program.fixing(self.model.select("setup"), windows.values.round()):
                relaxed = program.relax(effort).values
                joined = None if relaxed is None else make_whole(program, relaxed, effort.share(0.3))
            if joined is not None and program.objective.at(joined) < program.objective.at(start):
                self._show(start := joined)
        values = roll(program, start, effort.share(0.97), lanes)
        return program.verdict(values, -np.inf if windows is None else windows.bound)


def run(job: Job) -> None:
    answers = ExactAnswers(job, build_exact(job.scenario))
    job.proven = sweep(job, answers, job.effort(), retries=3 * job.timed)
