"""A printable sheet for each driver and period."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from solver.handover.printing import period_title, render
from solver.plan.evaluate import Evaluation, evaluate
from solver.plan.ledger import NOTHING
from solver.plan.plan import Plan, Rows
from solver.plan.wording import amount, clock
from solver.scenario.scenario import PLANT, Scenario
from solver.schema.problems import InputError, Problem

Describe = Callable[[int, int, int], str]
"""Goods in words, from their product, age and crate."""


@dataclass(frozen=True)
class Cargo:
    """What is loaded or unloaded at one place, as lines of what and how much."""

    goods: list[tuple[str, float]]
    filled: list[tuple[str, float]]
    empties: list[tuple[str, float]]


def driver_sheets(scenario: Scenario, plan: Plan, period: int | None = None) -> str:
    """An HTML document with a page for each trip. `period` counts from 0, and None takes all."""
    if period is not None and not 0 <= period < scenario.n_periods:
        raise InputError(Problem(f"There is no period {period + 1}.", f"Choose 1 to {scenario.n_periods}."))
    evaluation = evaluate(scenario, plan)
    routes, numbers = evaluation.plan.routes, plan.route_numbers()
    wanted = [index for index, route in enumerate(routes) if route.stops and period in (None, route.period)]
    wanted.sort(key=lambda index: routes[index].period)
    goods, crates = (
        _by_route(table, len(routes)) for table in (evaluation.plan.deliveries, evaluation.plan.crate_moves)
    )
    describe = cache(partial(_describe, scenario))
    trips = [
        _trip(scenario, evaluation, index, goods[index], crates[index], describe) | {"number": numbers[index]}
        for index in wanted
    ]
    has_crates = scenario.crates is not None
    return render("sheets.html", settings=scenario.settings, trips=trips, has_crates=has_crates)


def _by_route(table: Rows, n_routes: int) -> list[Rows]:
    table = table.take(np.argsort(table["route"], kind="stable"))
    return np.split(table, table["route"].searchsorted(np.arange(1, n_routes)))


def _trip(
    scenario: Scenario, evaluation: Evaluation, route: int, goods: Rows, crates: Rows, describe: Describe
) -> dict[str, Any]:
    legs, plan, sites = evaluation.legs, evaluation.plan, scenario.sites
    own = np.flatnonzero(legs.route == route)
    goods = goods[np.lexsort((goods["crate"], goods["age"], goods["product"]))]
    stops = [
        {
            "name": sites.names[site],
            "id": sites.ids[site],
            "window": _window(scenario, site),
            "km": legs.km[leg],
            "arrival": clock(legs.arrival[leg]),
            "late": legs.late[leg],
            "cargo": _cargo(scenario, goods[goods["site"] == site], crates[crates["site"] == site], describe),
        }
        for leg, site in zip(own[:-1], legs.site[own[:-1]], strict=True)
    ]
    # Without opening hours the clock starts at midnight, which is no time to put before a driver.
    timed = bool(sites.opens.any() or scenario.has_windows) and np.isfinite(legs.arrival[own[-1]])
    return {
        "period": period_title(scenario, plan.routes[route].period),
        "vehicle": scenario.fleet.ids[plan.routes[route].vehicle],
        "plant": sites.names[PLANT],
        "timed": timed,
        "leaves": legs.setting_off[own[0]],
        "back": legs.arrival[own[-1]],
        "km": legs.km[own].sum() if np.isfinite(legs.km[own]).all() else None,
        "cargo": _cargo(scenario, goods, crates, describe),
        "stops": stops,
    }


def _window(scenario: Scenario, site: int) -> str:
    opens, closes = scenario.sites.opens[site], scenario.sites.closes[site]
    if np.isfinite(closes):
        return f"{clock(opens)}–{clock(closes)}" if opens else f"until {clock(closes)}"
    return f"from {clock(opens)}" if opens else ""


def _describe(scenario: Scenario, product: int, age: int, crate: int) -> str:
    words = [scenario.products.ids[product]]
    if scenario.n_ages > 1 and np.isfinite(scenario.products.shelf_life[product]):
        words.append(f"{amount(age, scenario.settings.period)} old" if age else "fresh")
    if scenario.crates and scenario.n_crates > 1:
        words.append(f"in {scenario.crates.ids[crate]} crates")
    return ", ".join(words)


def _cargo(scenario: Scenario, goods: Rows, crates: Rows, describe: Describe) -> Cargo:
    types = scenario.crates.ids if scenario.crates else ()
    names = list(map(describe, *(goods[key].tolist() for key in ("product", "age", "crate"))))
    packed = [types[crate] for crate in crates["crate"]]
    return Cargo(
        _sums(names, goods["quantity"]),
        _sums(packed, crates["delivered"]),
        _sums(packed, crates["collected"]),
    )


def _sums(names: list[str], amounts: Rows) -> list[tuple[str, float]]:
    sums: defaultdict[str, float] = defaultdict(float)
    for name, quantity in zip(names, amounts.tolist(), strict=True):
        sums[name] += quantity
    return [(name, total) for name, total in sums.items() if total > NOTHING]
