"""What a caller asks of a solve, and what comes back."""

import math
from dataclasses import dataclass
from typing import Literal

from solver.inputs.schema.problems import InputError, Problem
from solver.plans.front.front import Front
from solver.plans.measures import MEASURES

SWEEPS = ("equidistant", "exact-step", "weighted-sum")


@dataclass(frozen=True, kw_only=True)
class Options:
    objectives: tuple[str, ...] = ()  # empty: the scenario's own
    method: str = "auto"
    points: int = 20  # the most plans on the front
    time_limit: float = 30.0  # seconds for the whole front
    iterations: int | None = None  # a fixed amount of work, in place of the time limit
    seed: int = 0
    sweep: str = "equidistant"  # how methods that solve one point at a time cover the front
    variant: str | None = None  # one of the method's variants; None is its default
    min_served: float | None = None  # share of demand; None: about as much as the most profitable plan

    def __post_init__(self) -> None:
        object.__setattr__(self, "objectives", tuple(self.objectives))
        if problems := self._problems():
            raise InputError(problems)

    def _problems(self) -> list[Problem]:
        problems = [
            Problem(f"'{name}' is not a measure.", f"Choose from {', '.join(MEASURES)}.")
            for name in self.objectives
            if name not in MEASURES
        ]
        checks = [
            (len(self.objectives) <= 3, "There are more than three objectives.", "Keep one to three."),
            (len(set(self.objectives)) == len(self.objectives), "An objective is repeated.", "Name it once."),
            (self.points >= 1, f"A front cannot have {self.points} points.", "Ask for 1 or more."),
            (0 < self.time_limit < math.inf, "The time limit is not usable.", "Give seconds above 0."),
            (self.iterations is None or self.iterations >= 1, "There are no iterations.", "Give 1 or more."),
            (
                self.min_served is None or 0 <= self.min_served <= 1,
                "The least share of demand to serve is not usable.",
                "Give a share from 0 to 1, such as 0.95 for 95%.",
            ),
            (self.seed >= 0, "The seed is negative.", "Give 0 or more."),
            (self.sweep in SWEEPS, f"'{self.sweep}' is not a sweep.", f"Choose from {', '.join(SWEEPS)}."),
        ]
        return problems + [Problem(message, remedy) for passed, message, remedy in checks if not passed]


@dataclass(frozen=True)
class Progress:
    """The state of a solve that is still going. A solution stays the same object from one to the next."""

    front: Front
    seconds: float
    fraction: float  # of the time limit or the iterations
    activity: str  # a sentence for whoever waits


@dataclass(frozen=True)
class Result:
    """`optimal` and `infeasible` are proven; `no_plan` only says that none was found."""

    front: Front
    status: Literal["optimal", "feasible", "infeasible", "no_plan"]
    message: str
    seconds: float
