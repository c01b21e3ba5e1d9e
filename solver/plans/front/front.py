"""Evaluated plans, and the set of those that no other beats."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.measures import MEASURES
from solver.plans.plan import Plan


def noise(losses: Floats) -> Floats:
    """Differences below this are the solver's."""
    return 1e-7 + 1e-9 * np.abs(losses)


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan that the evaluator accepted, with its measures.

    `gap` is the most by which the first objective could still improve, as a share of this plan's value of it,
    without making another objective worse or leaving the front's floor. It is None without a proven bound.
    """

    plan: Plan
    measures: Mapping[str, float]
    gap: float | None = None

    def losses(self, objectives: Sequence[str]) -> Floats:
        """The objectives' values, signed so that lower is always better. `lost` is the units never served."""
        return np.array([self._loss(name) for name in objectives])

    def _loss(self, name: str) -> float:
        if name == "lost":
            return float(self.plan.shortages["lost"].sum())
        return MEASURES[name].sign * self.measures[name]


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
