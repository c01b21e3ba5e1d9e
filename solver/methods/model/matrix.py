"""The Pyomo model compiled once to a sparse matrix, which many solves and threads then share."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler
from scipy import sparse

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.builder import Builder
from solver.scenario.scenario import Scenario

TOTALS = (
    *("cost", "revenue", "waste", "trips", "distance", "co2", "transshipment"),
    "lost",  # units of demand that are never served
    "disservice",  # 1 - service
    *("sold", "age", "protection"),  # the last two are sums over the units sold
)


class Linear(NamedTuple):
    """`rates @ values + constant`."""

    rates: Floats
    constant: float

    def at(self, values: Floats) -> float:
        return float(self.rates @ values + self.constant)

    def plus(self, other: "Linear", factor: float = 1.0) -> "Linear":
        return Linear(self.rates + factor * other.rates, self.constant + factor * other.constant)

    def times(self, factor: float) -> "Linear":
        return Linear(factor * self.rates, factor * self.constant)


@dataclass(frozen=True, eq=False)
class Model:
    """`row_lower <= matrix @ values <= row_upper`, with `0 <= values <= upper`.

    `columns` and `rows` give, in the shape of each named block, its place in the matrix or -1.
    """

    scenario: Scenario
    matrix: sparse.csr_array
    row_lower: Floats
    row_upper: Floats
    upper: Floats
    whole: Bools
    columns: Mapping[str, Ints]
    rows: Mapping[str, Ints]
    exposed: Mapping[str, sparse.csr_array]  # one row per entry of the flattened expression
    totals: Mapping[str, Linear]
    notes: Mapping[str, Any]
    contradicted: bool

    @cached_property
    def tolerance(self) -> Floats:
        """How near to a whole number each column must be, for rounding it to move no row by much."""
        largest = np.ones(len(self.upper))
        np.maximum.at(largest, self.matrix.indices, np.abs(self.matrix.data))
        return np.maximum(5e-7 / largest, 1e-14)

    def fractional(self, values: Floats) -> Bools:
        """Marks the columns that should be whole and are not."""
        return self.whole & (np.abs(values - np.round(values)) > self.tolerance + 1e-14 * np.abs(values))

    def read(self, name: str, values: Floats) -> Floats:
        """A block's entries from a vector over all columns, with 0 where it has no variable."""
        columns = self.columns[name]
        return np.where(columns >= 0, values[columns], 0.0)

    def select(self, *names: str) -> Bools:
        """Marks the columns of those of these blocks that the model has."""
        marked = np.zeros(len(self.upper), bool)
        for name in names:
            if name in self.columns:
                marked[self.columns[name][self.columns[name] >= 0]] = True
        return marked


def compile_model(builder: Builder) -> Model:
    pyomo = builder.pyomo
    # The compiler drops empty objectives and unused variables; `nothing` and `used` keep them in.
    pyomo.nothing = pyo.Var(bounds=(0, 0))
    variables = list(pyomo.component_data_objects(pyo.Var))
    sums = [pyo.quicksum(builder.totals[name]) + pyomo.nothing for name in TOTALS]
    pyomo.totals = pyo.Objective(range(len(TOTALS)), rule=lambda _, index: sums[index])
    pyomo.used = pyo.Objective(expr=pyo.quicksum(variables))
    form = LinearStandardFormCompiler().write(pyomo, format="MIXED_STANDARD_FORM", set_sense=None)

    place = {id(variable): column for column, variable in enumerate(form.columns)}
    locate = np.frompyfunc(lambda term: place.get(id(term), -1), 1, 1)
    columns = {name: np.asarray(locate(terms), dtype=int) for name, terms in builder.blocks.items()}
    upper = np.array([np.inf if variable.ub is None else variable.ub for variable in form.columns], float)
    whole = np.array([variable.is_integer() for variable in form.columns], bool)

    rows = {name: np.full(shape, -1) for name, shape in builder.row_shapes.items()}
    row_of = {id(entry.constraint): row for row, entry in enumerate(form.rows)}
    for name, block in rows.items():
        for index, constraint in pyomo.component(f"row_{name}").items():
            block.flat[index] = row_of.get(id(constraint), -1)
    matrix, bound = sparse.csr_array(form.A), np.array(form.rhs, float)
    sense = np.array([entry.bound_type for entry in form.rows], int)

    kept = np.ones(len(bound), bool)
    padded = sparse.vstack([matrix, sparse.csr_array((1, len(upper)))], format="csr")
    exposed = {}
    for name in builder.exposed:
        block = rows.pop(name).ravel()
        exposed[name] = padded[block]
        kept[block[block >= 0]] = False
    renumbered = np.append(np.cumsum(kept) - 1, -1)
    rates = sparse.csr_array(form.c)[: len(TOTALS)].toarray()
    return Model(
        scenario=builder.scenario,
        matrix=matrix[kept],
        row_lower=np.where(sense <= 0, bound, -np.inf)[kept],
        row_upper=np.where(sense >= 0, bound, np.inf)[kept],
        upper=np.where(whole, np.floor(upper + 1e-9), upper),
        whole=whole,
        columns=columns,
        rows={name: renumbered[block] for name, block in rows.items()},
        exposed=exposed,
        totals={name: Linear(rates[row], float(form.c_offset[row])) for row, name in enumerate(TOTALS)},
        notes=builder.notes,
        contradicted=builder.contradicted,
    )
