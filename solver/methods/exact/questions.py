"""Covers a front by asking a method for one best plan after another.

`equidistant` limits the later objectives at even steps between their extremes, `exact-step` asks each time
for a little less than the last plan had, and `weighted-sum` varies weights in place of limits.
"""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count, islice, pairwise
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.job.job import Infeasible, Job
from solver.methods.model.program import Effort
from solver.plans.front.floor import exceeded
from solver.plans.front.front import Solution

_PLASTIC = 1.324717957244746  # its inverse powers step evenly through a square
_FINEST = 1e-4  # the smallest step between limits, as a share of the objective's range


@dataclass(frozen=True)
class Question:
    """Minimise each weighted sum of losses in turn, never giving up an earlier one, within the limits."""

    stages: tuple[Mapping[str, float], ...]
    limits: Mapping[str, float] = field(default_factory=dict)
    attempt: int = 0  # how often it was asked before
    floor: Mapping[str, float] = field(default_factory=dict)  # more limits, from the front's `Floor`

    def losses(self, solution: Solution) -> list[float]:
        """Each stage's weighted sum."""
        return [float(solution.losses(list(stage)) @ list(stage.values())) for stage in self.stages]


class Answer(NamedTuple):
    solution: Solution | None  # already offered to the job
    proven: bool = False  # that the solution is the best, or that there is none


Answerer = Callable[[Question, Effort], Answer]


def _coarse_to_fine(steps: int) -> list[int]:
    """1 to steps - 1, in an order of which any beginning is spread evenly."""
    spans, order = [(0, steps)], []
    for low, high in spans:
        if high - low > 1:
            order.append((low + high) // 2)
            spans += [(low, order[-1]), (order[-1], high)]
    return order


class _Sweep:
    def __init__(self, job: Job, answerer: Answerer, effort: Effort, only_proofs: bool) -> None:
        self.job, self.answerer, self.effort = job, answerer, effort
        if only_proofs:
            self.effort = replace(effort, cancelled=lambda: effort.cancelled() or self._proves_little)
        self.objectives = job.objectives
        self.asked: list[tuple[Question, Answer]] = []
        self.finished = True
        self._lock = threading.Lock()

    @property
    def _proves_little(self) -> bool:
        unproven = sum(not answer.proven for _, answer in self.asked)
        return unproven >= max(2, len(self.asked) / 3)

    def best_on(self, first: str, limits: Mapping[str, float]) -> Question:
        order = [first, *(name for name in self.objectives if name != first)]
        return Question(tuple({name: 1.0} for name in order), limits)

    def ends(self) -> list[Question]:
        """The best plan on each objective, and the floor's reference, which is usually one of those."""
        floor = self.job.floor
        ends = {name: self.best_on(name, {}) for name in self.objectives[: self.job.options.points]}
        if floor.followed:
            money, *others = self.best_on(floor.money, {}).stages
            ends[floor.money] = Question((money, *({name: 1.0} for name in floor.followed), *others))
        return sorted(ends.values(), key=lambda end: not self.sets_floor(end))

    def sets_floor(self, question: Question) -> bool:
        return not question.limits and question.stages[0] == {self.job.floor.money: 1.0}

    def floor_for(self, question: Question) -> Mapping[str, float]:
        return self.job.floor.asked if self.sets_floor(question) else self.job.floor.limits

    def is_stale(self, question: Question, answer: Answer) -> bool:
        """Whether the floor has since moved in a way that changes the answer."""
        now = self.floor_for(question)
        if any(now[name] > limit + 1e-5 + 2e-7 * limit for name, limit in question.floor.items()):
            return True
        return bool(now != question.floor and answer.solution and exceeded(answer.solution, now))

    def is_settled(self, question: Question, answer: Answer) -> bool:
        return answer.proven and not self.is_stale(question, answer)

    def ask_stale(self, share: float) -> None:
        """The ends are asked side by side, so some were answered before the floor was known."""
        stale = [question for question, answer in self.asked if self.is_stale(question, answer)]
        self.asked = [pair for pair in self.asked if pair[0] not in stale]
        self.ask(stale, len(stale), share)

    def limited(self, limits: Iterable[float]) -> Question:
        return self.best_on(self.objectives[0], dict(zip(self.objectives[1:], limits, strict=True)))

    def ask(self, questions: Iterable[Question], expected: int, share: float = 1.0) -> None:
        """Answers questions on all lanes, each with an even part of `share` of the time that is left."""
        pending, effort, number = iter(questions), self.effort.share(share), count()

        def work(_: int) -> None:
            while True:
                with self._lock:
                    question = next(pending, None)
                    left = max(expected - next(number), 1)
                if question is None:
                    return
                if not self.effort.seconds:
                    self.finished = False
                    return
                part = (effort if effort.seconds else self.effort.share(0.2)).share(
                    min(self.job.lanes / left, 1)
                )
                question = replace(question, floor=self.floor_for(question))
                self.asked.append((question, self.answerer(question, part)))
                self.job.rounds += 1

        self.job.in_lanes(work)

    def is_open(self, question: Question) -> bool:
        """False if a looser question gave a plan within these limits, or proved that there is none."""
        limits = np.array([question.limits[name] for name in self.objectives[1:]])
        for earlier, answer in self.asked:
            looser = np.array([earlier.limits.get(name, np.inf) for name in self.objectives[1:]])
            if earlier.stages == question.stages and (looser >= limits).all():
                if answer.solution is None and (answer.proven or (looser == limits).all()):
                    return False
                if answer.solution and (answer.solution.losses(self.objectives[1:]) <= limits + 1e-9).all():
                    return False
        return True

    def span(self) -> tuple[Floats, Floats]:
        """The best and the worst loss on each objective in the part of the front that is wanted."""
        ends = self.job.between or self.job.archive.everything
        losses = np.array([solution.losses(self.objectives) for solution in ends])
        return losses.min(0), losses.max(0)

    @property
    def wants_more(self) -> bool:
        return len(self.job.archive.everything) < self.job.options.points

    def whole(self, limits: Floats) -> Floats:
        return np.where(np.array(self.objectives[1:]) == "trips", np.floor(limits + 1e-9), limits)

    def just_below(self, loss: float) -> float:
        best, worst = self.span()
        return loss - (1 if self.objectives[1] == "trips" else max(_FINEST * (worst - best)[1], 1e-5))

    def equidistant(self) -> Iterator[Question]:
        best, worst = (end[1:] for end in self.span())
        points = self.job.options.points
        shares: Iterable[Floats] = (np.array([step / (points - 1)]) for step in _coarse_to_fine(points - 1))
        if len(self.objectives) == 3:
            shares = ((0.5 + step / _PLASTIC ** np.array([1, 2])) % 1 for step in range(10 * points))
        for share in shares:
            question = self.limited(self.whole(best + share * (worst - best)))
            if (self.wants_more or len(self.objectives) == 2) and self.is_open(question):
                yield question

    def gap_fillers(self) -> list[Question]:
        """Where even steps gave the same plan twice, looks between neighbours, widest gap first."""
        best, worst = self.span()
        seconds = [loss for loss in self.job.archive.everything.losses()[:, 1] if best[1] <= loss <= worst[1]]
        questions: list[Question] = []
        for high, low in sorted(pairwise(seconds), key=lambda pair: pair[1] - pair[0]):
            limits = (self.whole(np.array([(high + low) / 2]))[0], self.just_below(high))
            candidates = (self.limited([limit]) for limit in limits if low < limit <= limits[1])
            questions += islice(filter(self.is_open, candidates), 1)
        return questions[: max(self.job.options.points - len(self.job.archive.everything), 0)]

    def exact_steps(self) -> Iterator[Question]:
        """Each question waits for the answer before it, so each is asked alone."""
        best, worst = self.span()
        limit = self.just_below(worst[1])
        while limit > best[1] and self.effort.seconds and self.wants_more:
            yield self.limited([limit])
            solution = self.asked[-1][1].solution
            limit = self.just_below(min(solution.losses(self.objectives)[1], limit)) if solution else best[1]

    def weighted_sums(self) -> Iterator[Question]:
        best, worst = self.span()
        steps = self.job.options.points - 1
        shares = [np.array([step, steps - step]) / steps for step in _coarse_to_fine(steps)]
        if len(self.objectives) == 3:
            shares = list(self.job.random().dirichlet(np.ones(3), steps))
        for share in shares if (worst > best).any() else ():
            weights = share / np.where(worst > best, worst - best, 1)
            yield Question((dict(zip(self.objectives, weights / weights.max(), strict=True)),))

    def cover(self, share: float) -> None:
        inner, kind = self.job.options.points - len(self.objectives), self.job.options.sweep
        if kind == "weighted-sum":
            self.ask(self.weighted_sums(), inner, share)
        elif kind == "exact-step" and len(self.objectives) == 2:
            for done, question in enumerate(self.exact_steps()):
                self.ask([question], 1, 1 / max(inner - done, 1))
        else:
            self.ask(self.equidistant(), inner, share)
            while len(self.objectives) == 2 and self.effort.seconds and (questions := self.gap_fillers()):
                if not self.job.timed and len(self.asked) > 5 * self.job.options.points:
                    break
                self.ask(questions, len(questions), 0.5)

    def retry(self, attempt: int) -> bool:
        """Asks again what is not proven, and returns whether there was any such thing."""
        unproven = [replace(pair[0], attempt=attempt) for pair in self.asked if not self.is_settled(*pair)]
        self.asked = [pair for pair in self.asked if self.is_settled(*pair)]
        self.ask(unproven, len(unproven))
        self.finished &= len(unproven) == 0 or bool(self.effort.seconds)
        return bool(unproven)


def sweep(
    job: Job, answerer: Answerer, effort: Effort, *, retries: int = 0, only_proofs: bool = False
) -> bool:
    """Fills the job's front, and returns whether every answer was proven.

    Raises `Infeasible` if an answer proves that there is no plan at all. With `retries`, the time that is
    left goes to the questions without a proof, up to that many times over. With `only_proofs`, the sweep ends
    once a third of the answers have none, which leaves the time to another method.
    """
    state = _Sweep(job, answerer, effort, only_proofs)
    points = job.options.points
    ends = state.ends()
    inner = 1 < len(job.objectives) < points
    if job.between is None:
        state.ask(ends, len(ends), max(len(ends) / points, 0.3) if inner else 1.0)
    if not len(job.archive.everything):
        if any(answer.proven for _, answer in state.asked):
            raise Infeasible
        state.asked.clear()
        state.ask(ends, len(ends))
    state.ask_stale(0.2 if inner else 1.0)
    if inner and len(job.archive.everything):
        state.cover(0.9)
    for attempt in range(1, retries + 1):
        if not state.effort.seconds or not state.retry(attempt):
            break
    proven = state.finished and bool(state.asked) and all(state.is_settled(*pair) for pair in state.asked)
    if proven:  # plans met on the way may be undominated here and still not the best of their kind
        job.archive.keep_only(answer.solution for _, answer in state.asked if answer.solution)
    return proven
