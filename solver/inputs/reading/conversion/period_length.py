"""How long a period is, for quantities that are given in hours, days or weeks."""

from collections.abc import Iterable
from dataclasses import dataclass

from solver.inputs.tables.periods import Calendar
from solver.inputs.units.dimensions import UnitFit
from solver.inputs.units.parsing import DAY, singular, terms_named


@dataclass(frozen=True)
class PeriodLength:
    minutes: float
    name: str
    guessed: bool = False


def find_period(calendar: Calendar, setting: str, stated: Iterable[UnitFit]) -> PeriodLength:
    """`stated` are the units that the tables give, which count only if nothing else says."""
    named = terms_named(setting, "duration")
    if calendar.days and (len(calendar.dates or ()) > 1 or not named):
        return PeriodLength(calendar.days * DAY, {1: "day", 7: "week"}.get(int(calendar.days), "month"))
    if named:
        return PeriodLength(named[0].size, singular(named[0].name))
    pairs = (pair for found in stated for pair in (found.top, *found.per) if pair)
    spans = {given for given, own in pairs if (given.kind, own.kind) == ("duration", "period")}
    # Someone who gives everything by the week plans by the week.
    if len(spans) == 1 and (only := spans.pop()).name in ("weeks", "months"):
        return PeriodLength(only.size, singular(only.name), guessed=True)
    return PeriodLength(DAY, "day", guessed=True)
