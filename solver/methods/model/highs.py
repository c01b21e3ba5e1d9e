"""HiGHS, in the model's own units, with the status of every call checked."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, cast

import highspy
import numpy as np
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.matrix import Linear
from solver.methods.model.scaling import cost_factor

Status = highspy.HighsModelStatus

_UNTRUSTED = (Status.kSolveError, Status.kUnknown, Status.kNotset, Status.kModelError, Status.kPresolveError)


class Bounds(NamedTuple):
    lower: Floats
    upper: Floats


class Highs:
    """One loaded program. Once HiGHS has refused any of its numbers, it gives no solution and no bound.

    HiGHS counts each column in its entry of `units`, and each row that has such a column in the same unit.
    """

    def __init__(
        self,
        objective: Linear,
        columns: Bounds,
        matrix: sparse.csr_array,
        rows: Bounds,
        whole: Bools,
        units: Floats,
    ) -> None:
        self._highs = cast(Any, highspy.Highs())
        self._units, self._refused = units, False
        self.set(output_flag=False, threads=1)
        matrix, self._row_units = self._scaled(matrix)
        costs, offset = self._costs(objective)
        status = self._highs.passModel(
            *(len(costs), matrix.shape[0], matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), offset, costs),
            *(bound / units for bound in columns),
            *(bound / self._row_units for bound in rows),
            *(matrix.indptr[:-1], matrix.indices, matrix.data, whole.astype(np.int32)),
        )
        self._check(status)

    def _check(self, status: Any) -> None:
        self._refused |= status == highspy.HighsStatus.kError

    def _scaled(self, matrix: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
        scaled = self._units != 1
        if not scaled.any():
            return matrix, np.ones(matrix.shape[0])
        row_units = np.where(abs(matrix) @ scaled > 0, self._units[scaled][0], 1.0)
        data = matrix.data * self._units[matrix.indices] / np.repeat(row_units, np.diff(matrix.indptr))
        return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape), row_units

    def _costs(self, objective: Linear) -> tuple[Floats, float]:
        rates = objective.rates * self._units
        self._factor = cost_factor(rates)
        return self._factor * rates, self._factor * objective.constant

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                raise ValueError(f"HiGHS does not accept {name} = {value!r}.")

    def add_rows(self, matrix: sparse.csr_array, rows: Bounds) -> None:
        matrix, units = self._scaled(matrix)
        self._row_units = np.append(self._row_units, units)
        entries = (matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        self._check(self._highs.addRows(len(units), rows.lower / units, rows.upper / units, *entries))

    def change(self, objective: Linear, columns: Bounds, rows: Bounds) -> None:
        highs, (costs, offset) = self._highs, self._costs(objective)
        for change, bounds, units in (
            (highs.changeColsBounds, columns, self._units),
            (highs.changeRowsBounds, rows, self._row_units),
        ):
            self._check(change(len(units), np.arange(len(units)), bounds.lower / units, bounds.upper / units))
        self._check(highs.changeColsCost(len(costs), np.arange(len(costs)), costs))
        self._check(highs.changeObjectiveOffset(offset))

    def start_from(self, values: Floats) -> None:
        """A start that HiGHS turns down, such as one outside the bounds, is simply not used."""
        if self._highs.setSolution(len(values), np.arange(len(values)), values / self._units) == (
            highspy.HighsStatus.kError
        ):
            self._check(self._highs.clearSolver())

    def watch(self, over: Callable[[], bool], found: Callable[[Floats], object] | None) -> None:
        self._highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(over()))
        if found is not None:
            self._highs.cbMipImprovingSolution.subscribe(
                lambda event: found(np.array(event.data_out.mip_solution) * self._units)
            )

    def run(self, seconds: float) -> Status:
        if self._refused:
            return Status.kModelError
        # An instance's clock runs on from one solve to the next.
        self.set(time_limit=self._highs.getRunTime() + seconds, mip_abs_gap=1e-6 * min(self._factor, 1))
        failed = self._highs.run() == highspy.HighsStatus.kError
        return Status.kSolveError if failed else self._highs.getModelStatus()

    def values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value) * self._units

    def duals(self) -> tuple[Floats, Floats]:
        """The rows' shadow prices and the columns' reduced costs."""
        solution = self._highs.getSolution()
        return (
            np.array(solution.row_dual) / (self._factor * self._row_units),
            np.array(solution.col_dual) / (self._factor * self._units),
        )

    def branched(self, status: Status) -> tuple[Floats | None, float]:
        """The best whole solution and the bound, after a run that ended with this status."""
        info = self._highs.getInfo()
        found = not self._refused and info.primal_solution_status == highspy.kSolutionStatusFeasible
        trusted = status not in _UNTRUSTED and info.mip_dual_bound < math.inf
        return self.values() if found else None, info.mip_dual_bound / self._factor if trusted else -math.inf
