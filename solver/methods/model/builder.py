"""A Pyomo model under construction, written with arrays of variables.

Features state their equations on numpy arrays whose entries are Pyomo variables, or 0 where a decision
cannot occur, so that a sum over ages or sites is an ordinary `sum(axis)`.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike, NDArray

from solver.methods.model.ceilings import Ceilings, find_ceilings
from solver.scenario.scenario import Scenario

Terms = NDArray[Any]
"""An object array of Pyomo expressions and plain numbers."""

_DOMAINS = {False: pyo.NonNegativeReals, True: pyo.NonNegativeIntegers}
_is_number = np.frompyfunc(lambda term: isinstance(term, int | float), 1, 1)


def zeros(shape: tuple[int, ...]) -> Terms:
    return np.zeros(shape, dtype=object)


def has_variables(terms: Terms) -> NDArray[np.bool_]:
    return ~np.asarray(_is_number(terms), dtype=bool)


def previous(terms: Terms, first: ArrayLike, axis: int) -> Terms:
    """Each period's entry from the period before, with `first` in the first period."""
    shifted = np.roll(terms, 1, axis)
    np.moveaxis(shifted, axis, 0)[0] = first
    return shifted


class Builder:
    """Collects the variables, constraints and totals that the features define.

    With `slack`, every limit that a planner could change may be exceeded, by a variable named
    `slack_<limit>`. With `nearest`, the carrier reaches a retailer only from that many others.
    """

    def __init__(self, scenario: Scenario, *, slack: bool = False, nearest: int | None = None) -> None:
        self.scenario = scenario
        self.slack = slack
        self.nearest = nearest
        self.ceilings: Ceilings = find_ceilings(scenario, ignore_limits=slack)
        # [site, period] and [site, vehicle]. With slack, the features that define it decide instead.
        self.delivery_days = scenario.sites.delivery_days | slack
        self.may_visit = scenario.may_visit | slack
        self.may_stop = scenario.sites.vehicles | slack
        self.pyomo = pyo.ConcreteModel()
        self.blocks: dict[str, Terms] = {}
        self.row_shapes: dict[str, tuple[int, ...]] = {}
        self.exposed: set[str] = set()
        self.totals: dict[str, list[Any]] = defaultdict(list)
        self.notes: dict[str, Any] = {}  # what reading a solution needs to know besides the variables
        self.contradicted = False  # some constraint without variables is false

    def variables(
        self, name: str, where: ArrayLike, *, upper: ArrayLike = np.inf, whole: bool = False
    ) -> Terms:
        """Non-negative variables at the true entries of `where`."""
        where = np.asarray(where, dtype=bool)
        places = np.flatnonzero(where)
        block = pyo.Var(places.tolist(), domain=_DOMAINS[whole])
        self.pyomo.add_component(f"var_{name}", block)
        terms = zeros(where.shape)
        flat = terms.reshape(-1)
        uppers = np.broadcast_to(np.asarray(upper, dtype=float), where.shape)[where]
        for place, variable, bound in zip(places.tolist(), block.values(), uppers.tolist(), strict=True):
            flat[place] = variable
            if bound < np.inf:
                variable.setub(bound)
        self.blocks[name] = terms
        return terms

    def quantities(self, name: str, where: ArrayLike, *, upper: ArrayLike = np.inf) -> Terms:
        """Amounts of goods, which are whole when the scenario says so."""
        return self.variables(name, where, upper=upper, whole=self.scenario.settings.whole_units)

    def switches(self, name: str, where: ArrayLike) -> Terms:
        return self.variables(name, where, upper=1, whole=True)

    def equal(self, name: str, terms: Terms, value: ArrayLike = 0.0, where: ArrayLike = True) -> None:
        self._constrain(name, terms, value, where, equality=True)

    def at_most(self, name: str, terms: Terms, value: ArrayLike = 0.0, where: ArrayLike = True) -> None:
        """`terms <= value`, wherever the value is finite."""
        self._constrain(name, terms, value, where, equality=False)

    def limit(self, name: str, terms: Terms, value: ArrayLike, where: ArrayLike = True) -> None:
        """An upper limit from the planner's tables. Its slack has the shape of `value`."""
        if self.slack:
            terms = terms - self.variables(f"slack_{name}", np.isfinite(value))
        self.at_most(name, terms, value, where)

    def limit_fleet(self, used: Terms) -> None:
        """`used` is [period, vehicle]. A further vehicle is there in every period."""
        counts = self.scenario.vehicle_counts
        if self.slack:
            used = used - self.variables("slack_vehicle_count", np.isfinite(counts).any(1))
        self.at_most("vehicle_count", used, counts.T)

    def expose(self, name: str, terms: Terms) -> None:
        """Keep these expressions as rows of coefficients, for constraints added after compiling."""
        self.exposed.add(name)
        self.at_most(name, terms)

    def add(self, total: str, rate: ArrayLike, terms: Terms | float = 1.0) -> None:
        """Add the sum of `rate * terms` to a total. An infinite rate marks an option that has no variable."""
        rates, values = np.broadcast_arrays(np.asarray(rate, dtype=float), np.asarray(terms, dtype=object))
        used = np.isfinite(rates) & (rates != 0)
        self.totals[total].extend(rates[used] * values[used])

    def _constrain(self, name: str, terms: Terms, value: ArrayLike, where: ArrayLike, equality: bool) -> None:
        terms, values, wanted = np.broadcast_arrays(
            np.asarray(terms, dtype=object), np.asarray(value, dtype=float), np.asarray(where, dtype=bool)
        )
        wanted = wanted & np.isfinite(values)
        live = wanted & has_variables(terms)
        excess = terms[wanted & ~live].astype(float) - values[wanted & ~live]
        self.contradicted |= bool(((np.abs(excess) if equality else excess) > 1e-9).any())
        places = np.flatnonzero(live).tolist()
        rows = pyo.Constraint(places)
        self.pyomo.add_component(f"row_{name}", rows)
        for place, body, bound in zip(places, terms[live], values[live].tolist(), strict=True):
            rows[place] = (body, bound) if equality else (None, body, bound)
        self.row_shapes[name] = terms.shape
