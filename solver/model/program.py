"""One use of a compiled model: its own bounds, extra rows and objective, solved by HiGHS."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solver.model.goal import Goal, excesses, objective
from solver.model.matrix import Linear, Model
from solver.schema.types import Bools, Floats, Ints

_Status = highspy.HighsModelStatus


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


class Outcome(NamedTuple):
    values: Floats | None  # None when no solution was found
    objective: float = math.inf
    bound: float = -math.inf  # inf when there is proven to be no solution

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


class Program:
    """Change `lower`, `upper`, `row_upper` and `objective` freely; `relax` starts from its last answer."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.totals = dict(model.totals)
        self.objective = model.totals["cost"]
        self.lower, self.upper = np.zeros_like(model.upper), model.upper.copy()
        self.matrix = model.matrix
        self.row_lower, self.row_upper = model.row_lower, model.row_upper.copy()
        self._linear: Any = None  # the HiGHS instance of `relax`
        self._scale = 1.0
        self._far_from_last, self._limited = True, False

    def add_rows(self, rows: sparse.csr_array, upper: ArrayLike) -> Ints:
        """Adds `rows @ values <= upper` and returns the rows' places."""
        count, first = rows.shape[0], len(self.row_upper)
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self.row_lower = np.append(self.row_lower, np.full(count, -np.inf))
        self.row_upper = np.append(self.row_upper, np.broadcast_to(upper, count))
        if self._linear is not None:
            bounds = (self.row_lower[first:], self.row_upper[first:])
            self._linear.addRows(count, *bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        return np.arange(first, first + count)

    def require(self, excess: Linear) -> int:
        """Adds `excess <= 0`, scaled so that small rates survive the solver's tolerances."""
        scale = 1 / min(np.abs(excess.rates).max() or 1.0, 1.0)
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

    @property
    def _knotty(self) -> bool:
        """Whether simplex would crawl, unless it starts near the answer."""
        blocks, size = self.model.columns, len(self.upper)
        if "empties" in blocks:
            return size > 8000
        return size > 30_000 and (self._limited or "over_step" in blocks)

    def relax(self, effort: Effort) -> Outcome:
        """Solves with nothing required to be whole."""
        if self.model.contradicted:
            return Outcome(None, bound=math.inf)
        if self._linear is None:
            self._linear = self._load(np.zeros_like(self.model.whole))
            self._linear.setOptionValue(
                "simplex_dual_edge_weight_strategy", 1
            )  # Devex: up to twice as fast here
        else:
            columns, rows = np.arange(len(self.lower)), np.arange(len(self.row_upper))
            self._linear.changeColsBounds(len(columns), columns, self.lower, self.upper)
            self._linear.changeRowsBounds(len(rows), rows, self.row_lower, self.row_upper)
            self._linear.changeColsCost(len(columns), columns, self._costs())
            self._linear.changeObjectiveOffset(self._scale * self.objective.constant)
        self._linear.setOptionValue("solver", "ipm" if self._far_from_last and self._knotty else "simplex")
        self._far_from_last = False
        # An instance's clock runs on from one linear solve to the next.
        self._linear.setOptionValue("time_limit", self._linear.getRunTime() + effort.seconds)
        self._linear.run()
        status = self._linear.getModelStatus()
        if status != _Status.kOptimal:
            return Outcome(None, bound=math.inf if status == _Status.kInfeasible else -math.inf)
        values = np.array(self._linear.getSolution().col_value)
        return Outcome(values, self.objective.at(values), self.objective.at(values))

    def duals(self) -> tuple[Floats, Floats]:
        """The rows' shadow prices and the columns' reduced costs in the last `relax`."""
        assert self._linear is not None
        solution = self._linear.getSolution()
        return np.array(solution.row_dual) / self._scale, np.array(solution.col_dual) / self._scale

    def central_duals(self, effort: Effort) -> Floats | None:
        """Shadow prices from the middle of all the optimal ones, where `duals` gives an extreme."""
        highs = self._load(np.zeros_like(self.model.whole))
        options = {"solver": "ipm", "run_crossover": "off", "presolve": "off", "time_limit": effort.seconds}
        for name, value in options.items():
            highs.setOptionValue(name, value)
        highs.run()
        solved = highs.getModelStatus() == _Status.kOptimal
        return np.array(highs.getSolution().row_dual) / self._scale if solved else None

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
    ) -> Outcome:
        """Solves to within a relative `gap`, with the `whole` columns (by default the model's) whole.

        HiGHS's presolve has called feasible models infeasible, so with `sure` that verdict is checked
        without it. `found` hears of each better solution.
        """
        whole = self.model.whole if whole is None else whole
        if self.model.contradicted or not whole.any():
            return self.relax(effort)
        for presolve in ("choose", "off"):
            highs = self._load(whole)
            options = {"presolve": presolve, "mip_rel_gap": gap, "time_limit": effort.seconds}
            for name, value in (options | {"mip_max_nodes": effort.nodes or 2**31 - 1}).items():
                highs.setOptionValue(name, value)
            if start is not None:
                highs.setSolution(len(start), np.arange(len(start)), start)
            highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(effort.seconds == 0))
            if found is not None:
                highs.cbMipImprovingSolution.subscribe(lambda e: found(np.array(e.data_out.mip_solution)))
            highs.run()
            if highs.getModelStatus() != _Status.kInfeasible:
                break
            if not sure or presolve == "off":
                return Outcome(None, bound=math.inf)
        info = highs.getInfo()
        trusted = highs.getModelStatus() not in (_Status.kSolveError, _Status.kUnknown, _Status.kNotset)
        bound = info.mip_dual_bound / self._scale if trusted else -math.inf
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None, bound=bound if bound < math.inf else -math.inf)
        values = np.array(highs.getSolution().col_value)
        return Outcome(values, self.objective.at(values), bound)

    def settle(self, values: Floats, effort: Effort) -> Floats:
        """Rounds a solution's whole columns and re-solves the rest, which removes the solver's noise."""
        whole = self.model.whole
        values = np.where(whole, np.round(values), values)
        with self.for_now():
            self.fix(whole, values[whole])
            settled = self.relax(effort).values
        return values if settled is None else settled

    def _costs(self) -> Floats:
        rates = self.objective.rates
        self._scale = max(1.0, 10 / (np.abs(rates).max() or 10))
        return self._scale * rates

    def _load(self, whole: Bools) -> Any:
        highs: Any = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        matrix, costs = self.matrix, self._costs()
        highs.passModel(
            *(len(costs), len(self.row_upper), matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)),
            *(self._scale * self.objective.constant, costs, self.lower, self.upper),
            *(self.row_lower, self.row_upper, matrix.indptr[:-1], matrix.indices, matrix.data),
            whole.astype(np.int32),
        )
        return highs
