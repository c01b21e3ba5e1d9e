"""A small mixed-integer program, written straight from arrays of indices."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.highs import Bounds, Highs, Status
from solver.methods.model.matrix import Linear
from solver.methods.model.program import Effort

_MOST_BRANCHED = 300  # columns. A larger program is rounded instead
_MOST_BY_SIMPLEX = 5000  # rows
_NODES = 50
_ROUNDINGS = (0.7, 0.55, 0.4, 0.25, 0.1, 1e-6)  # each pass rounds up what is at least this far on


class LinearProgram:
    """Minimises over non-negative columns."""

    def __init__(self) -> None:
        self.costs: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.whole: Bools = np.zeros(0, bool)
        self._limits = Bounds(np.zeros(0), np.zeros(0))
        self._entries: list[list[Floats]] = []

    def columns(self, costs: ArrayLike, upper: ArrayLike = np.inf, *, whole: bool = False) -> Ints:
        """Their places, in the shape of the arguments."""
        cost, most = np.broadcast_arrays(costs, upper)
        places = len(self.costs) + np.arange(cost.size).reshape(cost.shape)
        self.costs, self.upper = np.append(self.costs, cost), np.append(self.upper, most)
        self.whole = np.append(self.whole, np.full(cost.size, whole))
        return places

    def rows(self, upper: ArrayLike, *, equal: bool = False) -> Ints:
        """Likewise. Each is at most its limit, or `equal` to it."""
        most, (low, high) = np.asarray(upper, float), self._limits
        self._limits = Bounds(
            np.append(low, most if equal else np.full(most.size, -np.inf)), np.append(high, most)
        )
        return len(high) + np.arange(most.size).reshape(most.shape)

    def add(self, rows: ArrayLike, columns: ArrayLike, rates: ArrayLike = 1.0) -> None:
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, rates)])

    def solve(self, effort: Effort) -> Floats | None:
        """Good values, without proof.

        A large program must stay feasible when whole columns are rounded up.
        """
        row, column, rate = map(np.concatenate, zip(*self._entries, strict=True))
        used = (rate != 0) & np.isfinite(self._limits.upper)[row] & (self.upper[column] > 0)
        binds = np.isfinite(self._limits.upper)
        matrix = sparse.csr_array((rate[used], (row[used], column[used])), (len(binds), len(self.costs)))[
            binds
        ]
        rows = Bounds(*(limit[binds] for limit in self._limits))
        bounds, goal = Bounds(np.zeros(len(self.costs)), self.upper.copy()), Linear(self.costs, 0.0)
        branches = self.whole.any() and np.count_nonzero(self.upper) <= _MOST_BRANCHED
        highs = Highs(goal, bounds, matrix, rows, self.whole & branches, np.ones(len(self.costs)))
        if branches:
            highs.set(mip_max_nodes=_NODES, mip_rel_gap=1e-6)
            return highs.branched(highs.run(effort.seconds))[0]
        highs.set(solver="ipm" if matrix.shape[0] > _MOST_BY_SIMPLEX else "simplex", ipm_iteration_limit=300)
        if highs.run(effort.seconds) != Status.kOptimal:
            return None
        highs.set(solver="simplex")
        values = highs.values()
        for least in _ROUNDINGS:
            part = values - np.floor(values + 1e-6)
            if (due := self.whole & (part >= least)).any():
                bounds.lower[due] = np.ceil(values[due])
                highs.change(goal, bounds, rows)
                if highs.run(effort.seconds) != Status.kOptimal:
                    break
                values = highs.values()
        return np.where(self.whole, np.ceil(values - 1e-6), values)
