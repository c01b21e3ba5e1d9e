"""Which pins allow no plan. They are all lifted, and then put back for as long as a plan remains."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.schema.problems import InputError
from solver.inputs.tables.cells import Cells, quoted
from solver.inputs.tables.edit import Change, apply_changes
from solver.methods.no_plan.obstacles import Obstacle, figure, folded, goods, site_change
from solver.plans.evaluator.ledger import exceeds, is_multiple
from solver.plans.own_stock import out_of_reach
from solver.plans.pinned_routes import with_stops_before
from solver.plans.pinning import describe_pin, pin_table
from solver.plans.wording import period_words
from solver.scenario.pins import STOP_COLUMNS, narrowness, with_pin_table
from solver.scenario.scenario import FREE, Pins, Scenario


class Suspect(NamedTuple):
    """A row of the pins, or a retailer's `must_visit`."""

    words: str
    lifting: tuple[Change, ...]
    row: int | None = None


def suspects(scenario: Scenario) -> list[Suspect]:
    """The narrowest come first, since they may be exceptions that make the others possible."""
    table, found = pin_table(scenario.tables.get("pins")), []
    for row in np.argsort(-narrowness(Cells.of("pins", table)), kind="stable").tolist():
        pin = {str(column): text for column, text in table.iloc[row].items()}
        keys = {key: pin[key] for key in ("period", "site", "product")}
        changes = (Change("pins", keys, column, "") for column in (*STOP_COLUMNS, "quantity") if pin[column])
        found.append(Suspect(f"The pin “{describe_pin(scenario, pin)}”", tuple(changes), row))
    for site in scenario.n_plants + np.flatnonzero(
        Cells.of("retailers", scenario.tables["retailers"])["must_visit"] == "yes"
    ):
        words = f"Visiting {quoted(scenario.sites.names[site])} on each of its delivery days"
        found.append(Suspect(words, (site_change(scenario, int(site), "must_visit", ""),)))
    return found


def without(scenario: Scenario, gone: Sequence[Suspect]) -> Scenario:
    tables = apply_changes(scenario.tables, [one.lifting[0] for one in gone if one.row is None])
    rows = pin_table(tables.get("pins")).drop(index=[one.row for one in gone if one.row is not None])
    return with_pin_table(replace(scenario, tables=tables), rows.reset_index(drop=True))


def pins_to_lift(scenario: Scenario, allows_plan: Callable[[Scenario], bool]) -> list[Obstacle]:
    """Without any pin, the scenario must allow a plan."""
    everyone = suspects(scenario)
    kept, obstacles, groups = set[int](), [], [list(range(len(everyone)))]
    while groups:
        group = groups.pop()
        try:
            trial = without(
                scenario, [one for i, one in enumerate(everyone) if i not in kept and i not in group]
            )
        except InputError:  # rows contradict each other once a narrower one no longer settles it
            trial = None
        if trial is not None and allows_plan(trial):
            kept.update(group)
        elif len(group) > 1:
            groups += [group[len(group) // 2 :], group[: len(group) // 2]]
        elif group:
            reason = next(impossible_pins(trial or scenario), "It cannot be kept within the other limits.")
            one = everyone[group[0]]
            obstacles.append(Obstacle(f"{one.words} allows no plan. {reason}", one.lifting))
    return folded(obstacles, "The same goes for {:,} more pins.")


def impossible_pins(scenario: Scenario) -> Iterator[str]:
    """Plain reasons, each of which proves that there is no plan."""
    if (pins := scenario.pins) is not None:
        yield from _impossible_stops(scenario, pins)
        if (pins.visit == 0).any():
            yield from _demand_out_of_reach(scenario, pins)
        if pins.has_quantities:
            yield from _impossible_quantities(scenario, pins)


def _impossible_stops(scenario: Scenario, pins: Pins) -> Iterator[str]:
    names, fleet, counts = scenario.sites.names, scenario.fleet, scenario.vehicle_counts
    visits = with_stops_before(pins, pins.required)
    for site, period in np.argwhere(visits & ~scenario.may_visit).tolist():
        yield f"No delivery to {quoted(names[site])} is possible in {period_words(scenario, period)}."
    usable = scenario.sites.vehicles[:, None] & (np.maximum(pins.number, 0)[..., None] < counts.T)
    usable &= (pins.vehicle == FREE)[..., None] | (pins.vehicle[..., None] == np.arange(len(fleet.ids)))
    for site, period in np.argwhere(visits & ~usable.any(axis=2)).tolist():
        kind, when = pins.vehicle[site, period], period_words(scenario, period)
        if kind == FREE:
            yield f"There is no such vehicle that may stop at {quoted(names[site])} in {when}."
        elif not scenario.sites.vehicles[site, kind]:
            yield f"A {quoted(fleet.ids[kind])} may not stop at {quoted(names[site])}."
        else:
            there = figure(counts[kind, period])
            yield f"The fleet has {there} of the type {quoted(fleet.ids[kind])} in {when}."
    if scenario.settings.transport == "direct":
        if (visits & (pins.after >= scenario.n_plants)).any():
            yield "A direct trip has no stop before it."
        return
    first = np.nonzero(
        visits & np.isin(pins.after, scenario.homes) & (pins.vehicle != FREE) & (pins.number != FREE)
    )
    starts = np.stack([first[1], pins.vehicle[first], pins.number[first]], axis=1)
    for (_, kind, _), trips in zip(*np.unique(starts, axis=0, return_counts=True), strict=True):
        if trips > scenario.most_trips[kind]:
            yield f"{trips} stops are pinned as the vehicle's first, which is more trips than it may make."
    loads = np.nansum(pins.quantity, axis=1)
    most = np.where(usable, fleet.capacity, 0).max(axis=2)
    for site, period in np.argwhere(visits & exceeds(loads, most)).tolist():
        yield f"No vehicle that may stop there holds {goods(scenario, loads[site, period])}."


def _demand_out_of_reach(scenario: Scenario, pins: Pins) -> Iterator[str]:
    products = scenario.products
    other_ways = np.minimum(products.lost_sale_cost, products.backorder_cost)[:, None]
    due = np.isinf(np.minimum(other_ways, scenario.production.outsourcing_cost))
    is_barred = (pins.visit == 0).any(axis=1)[:, None, None]
    short = exceeds(out_of_reach(scenario), scenario.firm + 1e-4) & due & is_barred
    for site, _, period in np.argwhere(short).tolist():
        name, when = quoted(scenario.sites.names[site]), period_words(scenario, period)
        yield f"Nothing then reaches {name} in time for {when}, and no sale may be lost."


def _impossible_quantities(scenario: Scenario, pins: Pins) -> Iterator[str]:
    first, least, most = scenario.n_plants, pins.minimum, pins.capacity
    made = pins.quantity[:first]
    run, batch = np.swapaxes([(one.min_run, one.batch_size) for one in scenario.productions], 0, 1)
    sent, cases = np.nan_to_num(pins.quantity[first:]), scenario.products.case_size[:, None]
    checks = (
        (exceeds(made, most), most, "The plant can make at most {} then."),
        (exceeds(least, made), least, "The plant must make at least {} then."),
        ((made > 0) & exceeds(run, made), run, "A run makes at least {}."),
        (~is_multiple(made, batch), batch, "It is made in batches of {}."),
        (~is_multiple(sent, cases), cases, "It is delivered in cases of {}."),
    )
    for broken, limit, text in checks:
        if broken.any():
            yield text.format(goods(scenario, float(np.broadcast_to(limit, broken.shape)[broken][0])))
    if scenario.settings.capacity_rule == "after_delivery" and not scenario.has_carrier:
        room = scenario.sites.capacity[first:, None]
        for site, _ in np.argwhere(exceeds(sent.sum(axis=1), room)).tolist():
            name = quoted(scenario.sites.names[site + first])
            yield f"{name} has room for {goods(scenario, room[site, 0])}."
