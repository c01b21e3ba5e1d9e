"""A week's rounds on the road: what they cost, when they arrive, and the rules that they break."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.schema.types import Floats
from solver.inputs.tables.cells import quoted, quoted_list
from solver.inputs.tables.weekdays import WEEKDAYS
from solver.plans.departures import with_best_departures
from solver.plans.evaluator.ledger import BrokenRule, Ledger
from solver.plans.evaluator.pins import check_stops
from solver.plans.evaluator.screening import screen
from solver.plans.evaluator.tally import Transport
from solver.plans.evaluator.trips import Legs, drive
from solver.plans.plan import Plan, Route, rows
from solver.scenario.scenario import Round, Scenario

_ONLY_FOR_ONE_DAY = ("Whole numbers", "Crates for the goods")  # rules that average loads do not keep


class Driven(NamedTuple):
    transport: Transport
    legs: Legs  # their routes are positions among the rounds, and their periods weekdays
    broken: tuple[BrokenRule, ...]


class _RoundLedger(Ledger):
    """Speaks of rounds by name."""

    def __init__(self, scenario: Scenario, plan: Plan, rounds: Sequence[Round]) -> None:
        super().__init__(scenario, plan)
        self.rounds = rounds

    def report(self, rule: str, *details: Any, **keys: Any) -> None:
        if rule not in _ONLY_FOR_ONE_DAY:
            super().report(rule, *details, **keys)

    def _word(self, axis: str, index: int) -> str:
        return quoted(self.rounds[index].name) if axis == "route" else super()._word(axis, index)

    def _add(
        self, rule: str, text: str, place: dict[str, int], value: float | None, limit: float | None
    ) -> None:
        if rule == "Fleet size" and "route" not in place:
            kind = place["period"], place["vehicle"]
            out = [one.name for one in self.rounds if (one.weekday, one.vehicle) == kind]
            text += f" They are {quoted_list(out, 12)}.".replace("{", "{{").replace("}", "}}")
        super()._add(
            rule, text.replace("Route {", "Round {").replace("route {", "round {"), place, value, limit
        )
        if (breach := self.broken[-1]).period:
            message = f"{WEEKDAYS[breach.period - 1]}s:{breach.message.partition(':')[2]}"
            self.broken[-1] = replace(breach, message=message, period=None)


def drive_rounds(
    usual: Scenario,
    rounds: Sequence[Round],
    equipment: Mapping[str, int],
    loads: Floats | None = None,
    crates: tuple[Floats, Floats] | None = None,
    crate: int = 0,
) -> Driven:
    """With average `loads` [site, product, weekday], and `crates` delivered and collected [site, crate,
    weekday].
    """
    plan = Plan(
        tuple(Route(one.weekday, one.vehicle, one.stops, one.number) for one in rounds), equipment=equipment
    )
    route = np.zeros((usual.n_sites, usual.n_periods), int)
    for index, one in enumerate(rounds):
        route[one.stops, one.weekday] = index
    if loads is not None:
        site, product, day = cells = loads.nonzero()
        stops = {"route": route[site, day], "site": site}
        goods = rows("deliveries", **stops, product=product, crate=crate, quantity=loads[cells])
        plan = replace(plan, deliveries=goods)
    if crates is not None:
        site, kind, day = cells = (crates[0] + crates[1]).nonzero()
        delivered, collected = crates[0][cells], crates[1][cells]
        stops = {"route": route[site, day], "site": site}
        moves = rows("crate_moves", **stops, crate=kind, delivered=delivered, collected=collected)
        plan = replace(plan, crate_moves=moves)
    plan = with_best_departures(usual, plan)
    ledger = _RoundLedger(usual, plan, rounds)
    screened = screen(usual, plan, ledger)
    legs = drive(usual, screened, ledger)
    check_stops(usual, screened, legs, ledger)
    return Driven(Transport.of(legs, ledger), legs, (*ledger.broken, *_other_drivers(usual, rounds)))


def _other_drivers(usual: Scenario, rounds: Sequence[Round]) -> list[BrokenRule]:
    first: dict[int, Round] = {}
    broken = []
    for one in rounds if usual.settings.same_driver else ():
        for site in one.stops:
            if (own := first.setdefault(site, one)).name != one.name:
                message = (
                    f"{WEEKDAYS[one.weekday]}s: {usual.sites.names[site]} is on round {quoted(one.name)}, "
                    f"but on {quoted(own.name)} on {WEEKDAYS[own.weekday]}s."
                )
                broken.append(BrokenRule("Same round every day", message, site=usual.sites.ids[site]))
    return broken
