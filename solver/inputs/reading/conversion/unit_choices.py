"""Units in the planner's words: the one that a column is held in, and others to choose from."""

from solver.inputs.schema.columns import Column
from solver.inputs.schema.problems import Choice
from solver.inputs.tables.cells import Cells
from solver.inputs.tables.settings import AS_WRITTEN, unit_setting
from solver.inputs.units.dimensions import dimension, fit
from solver.inputs.units.parsing import singular

_USUAL = {
    "length": ("km", "metres", "miles"),
    "duration": ("minutes", "seconds", "hours"),
    "period": ("days", "hours", "weeks", "months"),
    "mass": ("kg", "grams", "tonnes", "pounds"),
    "goods": ("units", "dozens", "kg", "cases", "crates", "pallets"),
}
_USUALLY_PER = {"length": ("km", "mile"), "duration": ("hour", "minute"), "period": ("day", "week", "month")}


def own_unit(column: Column, currency: str, goods: str, period: str) -> str:
    plurals = {"{unit}": goods, "{period}": f"{period}s"}
    words = column.unit_in(currency or "money", singular(goods), period).split()
    first = column.unit.partition(" ")[0]
    if first in plurals:
        words[: len(singular(plurals[first]).split())] = [plurals[first]]
    return " ".join(words) or "plain numbers"


def usual_units(column: Column) -> list[str]:
    own = dimension(column)
    if own.kind == "length" and own.per:
        return ["km per hour", "miles per hour"] if own.per[0].kind == "duration" else []
    rates = [f"per {word}" for term in own.per for word in _USUALLY_PER.get(term.kind, ())]
    return [*_USUAL.get(own.kind, ()), *rates]


def unit_choice(cells: Cells, column: Column, unit: str) -> Choice:
    found = fit(unit, column)
    same = next((other for other in usual_units(column) if found and fit(other, column) == found), unit)
    answers = [
        (text, text[0].upper() + text[1:])
        for text in dict.fromkeys([same, *usual_units(column)])
        if fit(text, column) or text == "money"
    ]
    return Choice(
        unit_setting(cells.name, column.name),
        same if found or unit == "money" else AS_WRITTEN,
        (*answers, (AS_WRITTEN, "As written, with no conversion")),
    )
