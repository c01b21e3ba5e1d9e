"""The factor that takes a column's numbers from the unit in which they are written to the schema's."""

from dataclasses import dataclass, field

import numpy as np

from solver.inputs.reading.conversion.goods_units import GoodsUnits, goods_term
from solver.inputs.schema.columns import Column
from solver.inputs.schema.types import Floats
from solver.inputs.units.dimensions import UnitFit, dimension, fit, fit_unit
from solver.inputs.units.parsing import Unit, UnitTerm, meanings

_EACH_PERIOD = ("quantity", "low", "high", "spread", "max_hours")  # which the schema does not call rates


@dataclass
class Multiplier:
    by_product: Floats  # nan where `lacking` has no known size
    lacking: UnitTerm | None = None
    by_period: bool = False  # whether the length of a period went into it
    goes_by_product: bool = False  # whether a weight, a case or a price may have
    ignored: list[UnitTerm] = field(default_factory=list)


def fit_of(text: str, column: Column, any_word: bool) -> UnitFit | None:
    """With `any_word`, a word that is not known is a pack. Takings fit a quantity, by way of the price."""
    own = dimension(column).top
    if found := fit(text, column):
        return found
    if not own or own.kind != "goods":
        return None
    first = next(iter(meanings(text)), None)
    if first and first.top and first.top.kind == "money" and not first.per and column.name == "quantity":
        return UnitFit(first, (first.top, own), (), ())
    return fit_unit(Unit(goods_term(text)), column) if any_word and not first else None


def multiplier_of(found: UnitFit, column: Column, goods: GoodsUnits, period_minutes: float) -> Multiplier:
    factor = Multiplier(np.full(len(goods.products), found.unit.scale))
    pairs = [(*pair, 1) for pair in filter(None, [found.top])] + [(*pair, -1) for pair in found.per]
    for term in found.left_over:
        if term.kind in ("duration", "period") and column.name in _EACH_PERIOD:
            pairs.append((term, UnitTerm("period", "periods"), -1))
        elif not (term.kind == "pack" and column.name in ("capacity", "tare_kg")):  # "units per crate"
            factor.ignored.append(term)
    for given, own, power in pairs:
        size: Floats | float = given.size / own.size
        if own.kind == "goods":
            size = goods.sizes(given)
            factor.goes_by_product |= given.kind not in ("count", "goods")
        elif own.kind == "period" and given.kind == "duration":
            size, factor.by_period = given.size / period_minutes, True
        elif own.kind == "pack" == given.kind and given.name not in (own.name, "cases"):
            size = goods.sizes(given) / goods.sizes(own)
        if np.isnan(size).any():
            factor.lacking = given
        factor.by_product = factor.by_product * np.power(size, float(power))
    return factor
