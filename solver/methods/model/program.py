"""One use of a compiled model: its own bounds, extra rows and objective, solved by HiGHS."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.goal import Goal, excesses, objective
from solver.methods.model.highs import Bounds, Highs, Status
from solver.methods.model.matrix import Linear, Model
from solver.methods.model.scaling import column_units

_DEVEX = 1  # up to twice as fast here as the default edge weights
_LARGEST_RATE = 1e9  # in a row; HiGHS refuses a model with one of 1e15


@dataclass(frozen=True)
class Effort:
    """When to give up: at a `time.monotonic` deadline, after so many nodes, or when `cancelled` says so."""

    deadline: float = math.inf
    nodes: int | None = None
    cancelled: Callable[[], bool] = lambda: False

    @property
    def seconds(self) -> float:
        return 0.0 if self.cancelled() else max(self.deadline - time.monotonic(), 0.0)

    def share(self, fraction: float, most: float = math.inf) -> "Effort":
        """A part of the time that is left. An effort without a deadline stays free of the clock."""
        if self.deadline == math.inf:
            return self
        return replace(self, deadline=time.monotonic() + min(self.seconds * fraction, most))


class Verdict(NamedTuple):
    values: Floats | None  # None when no solution was found
    objective: float = math.inf
    bound: float = -math.inf  # inf when there is proven to be no solution

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


class Program:
    """Change `lower`, `upper`, `row_upper` and `objective` freely; `relax` starts from its last answer.

    A `careful` program branches with tighter tolerances and without presolve, which is slower.
    """

    def __init__(self, model: Model, *, careful: bool = False) -> None:
        self.model, self.careful = model, careful
        self.totals = dict(model.totals)
        self.objective = model.totals["cost"]
        self.lower, self.upper = np.zeros_like(model.upper), model.upper.copy()
        self.matrix = model.matrix
        self.row_lower, self.row_upper = model.row_lower, model.row_upper.copy()
        self._linear: Highs | None = None  # that of `relax`
        self._far_from_last, self._limited = True, False

    def add_rows(self, rows: sparse.csr_array, upper: ArrayLike) -> Ints:
        """Adds `rows @ values <= upper` and returns the rows' places."""
        count, first = rows.shape[0], len(self.row_upper)
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self.row_lower = np.append(self.row_lower, np.full(count, -np.inf))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, count))
        if self._linear is not None:
            self._linear.add_rows(rows, Bounds(self.row_lower[first:], self.row_upper[first:]))
        return np.arange(first, first + count)

    def require(self, excess: Linear) -> int:
        """Adds `excess <= 0`, scaled so that small rates survive the solver's tolerances."""
        largest = np.abs(excess.rates).max() or 1.0
        scale = np.clip(largest, 1.0, _LARGEST_RATE) / largest
        return int(self.add_rows(sparse.csr_array(scale * excess.rates[None]), -scale * excess.constant)[0])

    def aim(self, goal: Goal) -> list[int]:
        """Takes the goal's objective, adds its limits, and returns their rows."""
        self._far_from_last, self._limited = True, bool(goal.limits)
        self.objective = objective(self.totals, goal, self.model.scenario.demand.sum())
        limits = goal.limits.items()
        return [self.require(row) for name, limit in limits for row in excesses(self.totals, name, limit)]

    def fix(self, columns: Ints | Bools, values: ArrayLike) -> None:
        self.lower[columns] = self.upper[columns] = values

    @contextmanager
    def for_now(self) -> Iterator[None]:
        """Takes back, at its end, whatever was done to the columns' bounds."""
        bounds = self.lower.copy(), self.upper.copy()
        try:
            yield
        finally:
            self.lower, self.upper = bounds

    @contextmanager
    def fixing(self, columns: Bools, values: Floats) -> Iterator[None]:
        """Holds these columns, for now, at their entries of `values`, which covers all columns."""
        with self.for_now():
            self.fix(columns, values[columns])
            yield

    @property
    def _simplex_crawls(self) -> bool:
        """Unless it starts near the answer."""
        blocks, size = self.model.columns, len(self.upper)
        if "empties" in blocks:
            return size > 8000
        return size > 30_000 and (self._limited or "over_step" in blocks)

    def relax(self, effort: Effort) -> Verdict:
        """Solves with nothing required to be whole."""
        if self.model.contradicted:
            return Verdict(None, bound=math.inf)
        if self._linear is None:
            self._linear = self._load(np.zeros_like(self.model.whole))
            self._linear.set(simplex_dual_edge_weight_strategy=_DEVEX)
        else:
            self._linear.change(self.objective, *self._bounds())
        self._linear.set(solver="ipm" if self._far_from_last and self._simplex_crawls else "simplex")
        self._far_from_last = False
        status = self._linear.run(effort.seconds)
        if status != Status.kOptimal:
            return Verdict(None, bound=math.inf if status == Status.kInfeasible else -math.inf)
        values = self._linear.values()
        return self._outcome(values, self.objective.at(values))

    def _outcome(self, values: Floats, bound: float) -> Verdict:
        """Within the bounds exactly, since a hair less than none of something very dear is a large gain."""
        return self.verdict(np.clip(values, self.lower, self.upper), bound)

    def verdict(self, values: Floats, bound: float = -math.inf) -> Verdict:
        return Verdict(values, self.objective.at(values), bound)

    def duals(self) -> tuple[Floats, Floats]:
        """The rows' shadow prices and the columns' reduced costs in the last `relax`."""
        assert self._linear is not None
        return self._linear.duals()

    def central_duals(self, effort: Effort) -> Floats | None:
        """Shadow prices from the middle of all the optimal ones, where `duals` gives an extreme."""
        highs = self._load(np.zeros_like(self.model.whole))
        highs.set(solver="ipm", run_crossover="off", presolve="off")
        return highs.duals()[0] if highs.run(effort.seconds) == Status.kOptimal else None

    def allows(self, values: Floats) -> bool:
        """Whether the values keep to all bounds and rows, within the solver's tolerance."""
        rows = self.matrix @ values
        excesses = (self.lower - values, values - self.upper, self.row_lower - rows, rows - self.row_upper)
        return all(excess.max(initial=0) < 1e-5 for excess in excesses)

    def solve(
        self,
        effort: Effort,
        *,
        whole: Bools | None = None,
        gap: float = 0.0,
        start: Floats | None = None,
        sure: bool = False,
        found: Callable[[Floats], object] | None = None,
    ) -> Verdict:
        """Solves to within a relative `gap`, with the `whole` columns (by default the model's) whole.

        HiGHS's presolve has called feasible models infeasible, so with `sure` that verdict is checked
        without it. `found` hears of each better solution.
        """
        whole = self.model.whole if whole is None else whole
        if self.model.contradicted or not whole.any():
            return self.relax(effort)
        for presolve in ("off",) if self.careful else ("choose", "off"):
            highs = self._load(whole)
            highs.set(presolve=presolve, mip_rel_gap=gap, mip_max_nodes=effort.nodes or 2**31 - 1)
            if self.careful:
                highs.set(mip_feasibility_tolerance=1e-8, small_matrix_value=1e-12)
            if start is not None:
                highs.start_from(start)
            highs.watch(lambda: effort.seconds == 0, found)
            status = highs.run(effort.seconds)
            if status != Status.kInfeasible:
                break
            if not sure or presolve == "off":
                return Verdict(None, bound=math.inf)
        values, bound = highs.branched(status)
        return Verdict(None, bound=bound) if values is None else self._outcome(values, bound)

    def settle(self, values: Floats, effort: Effort) -> Floats:
        """Rounds a solution's whole columns and re-solves the rest, which removes the solver's noise.

        A switch that is on by a millionth passes for off, yet lets a millionth of its big constant through.
        If the plan needs that much, the switch is turned on.
        """
        whole, nearest = self.model.whole, np.round(values)
        leaks = np.sign(values - nearest) * self.model.fractional(values)
        for rounded in (nearest, nearest + leaks) if leaks.any() else (nearest,):
            with self.fixing(whole, rounded):
                if (settled := self.relax(effort).values) is not None:
                    return settled
        return np.where(whole, nearest, values)

    def _bounds(self) -> tuple[Bounds, Bounds]:
        return Bounds(self.lower, self.upper), Bounds(self.row_lower, self.row_upper)

    def _load(self, whole: Bools) -> Highs:
        columns, rows = self._bounds()
        return Highs(self.objective, columns, self.matrix, rows, whole, column_units(self.model))
