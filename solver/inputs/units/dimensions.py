"""The dimension of each of the schema's columns, and whether a unit has it."""

from dataclasses import dataclass
from functools import lru_cache

from solver.inputs.schema.columns import Column
from solver.inputs.units.parsing import DAY, Unit, UnitTerm, meanings

_STAND_INS = {
    "goods": ("count", "mass", "volume", "pack"),
    "period": ("duration",),
    "pack": ("count", "goods"),
    "vehicle": ("count", "goods"),
}
_WITHOUT_EFFECT = ("trip", "visit", "run", "place", "goods")  # as in "minutes per stop"


@dataclass(frozen=True)
class UnitFit:
    """How a unit lines up with a column's own. What it does not state is taken to be as the column has it."""

    unit: Unit
    top: tuple[UnitTerm, UnitTerm] | None  # as given, and as the column has it
    per: tuple[tuple[UnitTerm, UnitTerm], ...]
    left_over: tuple[UnitTerm, ...]  # of what it is "per"

    @property
    def stated(self) -> frozenset[str]:
        above = {"top"} if self.top and self.top[1].kind != "money" else set()
        return frozenset(above | {own.kind for _, own in self.per})


@lru_cache(maxsize=512)
def dimension(column: Column) -> Unit:
    """The unit in which a column is held. It has no terms if the column is a plain number."""
    text = column.unit_in(currency="money", unit="unit", period="period")
    if text == "0 to 1":
        return Unit(UnitTerm("share", "shares"))
    return next(iter(meanings(text.removeprefix("vehicle ") if "places" in text else text)), Unit(None))


@lru_cache(maxsize=4096)
def fit(text: str, column: Column) -> UnitFit | None:
    """None if the text is no unit, or measures something else."""
    fits = filter(None, (fit_unit(unit, column) for unit in meanings(text)))
    return min(fits, key=lambda found: len(found.left_over), default=None)


def fit_unit(unit: Unit, column: Column) -> UnitFit | None:
    own = dimension(column)
    if unit.top and not (own.top and _serves(unit.top, own.top)):
        return None
    free, per, left_over = list(own.per), [], []
    for term in unit.per:
        slots = sorted(
            (slot for slot in free if _serves(term, slot, per=True)), key=lambda slot: slot.kind != term.kind
        )
        if slots:
            per.append((term, slots[0]))
            free.remove(slots[0])
        elif term.kind != "vehicle" and (own.kind == "money" or term.kind not in _WITHOUT_EFFECT):
            left_over.append(term)
    return UnitFit(unit, (unit.top, own.top) if unit.top and own.top else None, tuple(per), tuple(left_over))


def _serves(given: UnitTerm, own: UnitTerm, per: bool = False) -> bool:
    if given.kind == own.kind == "duration" and per:  # a day's pay is not that of 24 hours
        return given.size < DAY
    return given.kind == own.kind or given.kind in _STAND_INS.get(own.kind, ())
