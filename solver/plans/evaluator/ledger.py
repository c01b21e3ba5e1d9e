"""Where each step of the evaluator writes the rules that a plan breaks, and what its routes cost and emit."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.plans.plan import Plan
from solver.plans.wording import clock
from solver.scenario.scenario import Scenario

NOTHING = 1e-6
"""A quantity up to this is not produced, received or short."""

SLACK = 1e-5
"""By how much any limit may be passed, however small it is."""

LISTED_PER_RULE = 200


def exceeds(value: ArrayLike, limit: ArrayLike) -> Bools:
    """Whether a value is above its limit by more than a solver's rounding."""
    return np.subtract(value, limit) > SLACK + 2e-7 * np.abs(value)


def excess(wanted: Floats, given: Floats) -> Floats:
    """What is still wanted, taking a solver's rounding as nothing."""
    rest = wanted - given
    return np.where(rest > SLACK + 2e-7 * wanted, rest, 0.0)


def crates_for(quantity: Floats, capacity: Floats) -> Floats:
    return np.maximum(np.ceil(quantity / capacity - NOTHING), 0.0)


def is_multiple(amount: Floats, size: Floats) -> Bools:
    """Every amount is a multiple of the size 0."""
    nearest = np.rint(amount / np.where(size > 0, size, 1.0)) * size
    return (size == 0) | ~(exceeds(amount, nearest) | exceeds(nearest, amount))


def totals(shape: tuple[int, ...], index: tuple[ArrayLike, ...], amounts: Floats) -> Floats:
    """The sums of `amounts` in each cell of an array."""
    if not len(amounts):
        return np.zeros(shape)
    cells = np.asarray(index[0], np.intp)
    for size, position in zip(shape[1:], index[1:], strict=True):
        cells = cells * size + np.asarray(position)
    return np.bincount(cells, amounts, math.prod(shape)).astype(float, copy=False).reshape(shape)


def pick(values: Floats, *index: Ints) -> Floats:
    """`values[index]`, or one number that stands for all. It skips the axes along which nothing varies."""
    varies = (stride and size > 1 for stride, size in zip(values.strides, values.shape, strict=True))
    return values[tuple(position if used else 0 for position, used in zip(index, varies, strict=True))]


def figure(value: float) -> str:
    """A number for a sentence, with enough decimals to show a small excess."""
    return f"{value:,.5f}".rstrip("0").rstrip(".") if abs(value) < 1e15 else f"{value:g}"


@dataclass(frozen=True)
class BrokenRule:
    """One breach. `period` counts from 1, and `site` is the site's id."""

    rule: str
    message: str
    period: int | None = None
    site: str | None = None
    value: float | None = None
    limit: float | None = None

    def __str__(self) -> str:
        return self.message


class Ledger:
    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.plan = plan
        self.costs: dict[str, float] = {}
        self.emissions: dict[str, float] = {}
        self.broken: list[BrokenRule] = []

    def pay(self, item: str, amounts: ArrayLike) -> None:
        self.costs[item] = self.costs.get(item, 0.0) + float(np.asarray(amounts).sum())

    def emit(self, source: str, kg: ArrayLike) -> None:
        self.emissions[source] = self.emissions.get(source, 0.0) + float(np.asarray(kg).sum())

    def at_most(
        self, rule: str, text: str, value: ArrayLike, limit: ArrayLike, axes: str = "", **keys: ArrayLike
    ) -> None:
        if np.count_nonzero(np.greater(value, limit)):
            self.report(rule, text, exceeds(value, limit), value, limit, axes, **keys)

    def at_least(
        self, rule: str, text: str, value: ArrayLike, limit: ArrayLike, axes: str = "", **keys: ArrayLike
    ) -> None:
        if np.count_nonzero(np.less(value, limit)):
            self.report(rule, text, exceeds(limit, value), value, limit, axes, **keys)

    def report(
        self,
        rule: str,
        text: str,
        where: Bools,
        value: ArrayLike | None = None,
        limit: ArrayLike | None = None,
        axes: str = "",
        **keys: ArrayLike,
    ) -> None:
        """Record a breach at each true cell of `where`.

        A cell's place comes from its index, whose `axes` are named, or from arrays of `keys`. `text` may
        name any of those in braces, and also the value and the limit.
        """
        if not np.count_nonzero(where):
            return
        cells = np.argwhere(where)
        listed = tuple(cells[:LISTED_PER_RULE].T)

        def at_cells(values: ArrayLike | None, kind: type) -> list[Any]:
            if values is None:
                return [None] * min(len(cells), LISTED_PER_RULE)
            return np.atleast_1d(np.broadcast_to(values, where.shape)[listed]).astype(kind).tolist()

        places = {name: index.tolist() for name, index in zip(axes.split(), listed, strict=False)}
        places |= {name: at_cells(key, int) for name, key in keys.items()}
        for found, allowed, *place in zip(
            at_cells(value, float), at_cells(limit, float), *places.values(), strict=True
        ):
            self._add(rule, text, dict(zip(places, place, strict=True)), found, allowed)
        if (unlisted := len(cells) - LISTED_PER_RULE) > 0:
            self.broken.append(BrokenRule(rule, f"This rule is broken in {unlisted:,} more places."))

    def _add(
        self, rule: str, text: str, place: dict[str, int], value: float | None, limit: float | None
    ) -> None:
        words = {name: self._word(name, index) for name, index in place.items()}
        for name, number in (("value", value), ("limit", limit)):
            if number is not None:
                words[name] = figure(number)
                words[f"{name}_time"] = clock(number) if "_time}" in text else ""
        period = place["period"] + 1 if "period" in place else None
        site = self.scenario.sites.ids[place["site"]] if "site" in place else None
        message = (f"Period {period}: " if period else "") + text.format(**words)
        self.broken.append(BrokenRule(rule, message, period, site, value, limit))

    def _word(self, axis: str, index: int) -> str:
        scenario = self.scenario
        names = {
            "site": scenario.sites.names,
            "origin": scenario.sites.names,
            "product": scenario.products.ids,
            "vehicle": scenario.fleet.ids,
            "line": scenario.lines.ids,
            "crate": scenario.crates.ids if scenario.crates else ("",),
        }
        if axis in names:
            return names[axis][index]
        if axis == "trunk" and scenario.plants:
            trunks = scenario.plants.trunks
            return f"from {names['site'][trunks.source[index]]} to {names['site'][trunks.end[index]]}"
        if axis == "route":
            return str(self.plan.route_numbers()[index])
        return str(index if axis == "age" else index + 1)
