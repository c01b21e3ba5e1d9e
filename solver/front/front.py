"""Evaluated plans, and the set of those that no other beats."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.plan.measures import MEASURES
from solver.plan.plan import Plan
from solver.schema.types import Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan that the evaluator accepted, with its measures.

    `gap` is the most by which the first objective could still improve, as a share of its value, without
    making another objective worse. It is None without a proven bound.
    """

    plan: Plan
    measures: Mapping[str, float]
    gap: float | None = None

    def losses(self, objectives: Sequence[str]) -> Floats:
        """The objectives' values, signed so that lower is always better."""
        return np.array([MEASURES[name].sign * self.measures[name] for name in objectives])


@dataclass(frozen=True, eq=False)
class Front:
    """Non-dominated solutions, from the best on the first objective to the worst."""

    objectives: tuple[str, ...]
    solutions: tuple[Solution, ...] = ()

    def __len__(self) -> int:
        return len(self.solutions)

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    def __getitem__(self, index: int) -> Solution:
        return self.solutions[index]

    def losses(self) -> Floats:
        """[solution, objective], signed so that lower is always better."""
        values = [solution.losses(self.objectives) for solution in self.solutions]
        return np.array(values).reshape(len(self), len(self.objectives))
