"""Given the crates that go out: which empties the vehicles bring back, and which crates must be bought."""

from collections.abc import Sequence

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.plan import Route
from solver.scenario.amounts import in_turn
from solver.scenario.scenario import PLANT, Crates, Scenario


def _what_fits(room: Floats, unloaded: Floats, sizes: Floats, waiting: Floats) -> Floats:
    """[stop, crate]: as many of the waiting empties as a vehicle can take, stop by stop.

    The last axis of `room`, of `unloaded` [stop] and of an empty's `sizes` [crate] is places, then kg.
    """
    if (unloaded.sum(0) + waiting.sum(0) @ sizes <= room).all():
        return waiting
    free, taken = room - unloaded.sum(0), waiting.copy()
    for stop in range(len(taken)):
        free += unloaded[stop]
        for kind in np.flatnonzero(sizes.any(1) * taken[stop]):
            counted = sizes[kind] > 0
            fitting = (np.maximum(free, 0)[counted] / sizes[kind, counted]).min()
            taken[stop, kind] = min(taken[stop, kind], np.floor(fitting + 1e-9))
            free -= taken[stop, kind] * sizes[kind]
    return taken


def _collect_all(
    scenario: Scenario, crates: Crates, routes: Sequence[Route], dropped: Floats, emptied: Floats, kg: Floats
) -> Floats:
    collected, waiting = np.zeros(dropped.shape), crates.opening * crates.returnable
    at_plant, room = crates.opening[PLANT], scenario.sites.crate_capacity[PLANT]
    unloaded = np.stack([dropped.sum(2), kg + dropped @ crates.tare_kg], -1)
    holds = np.stack([scenario.fleet.crate_capacity, scenario.fleet.max_kg], -1)
    sizes = np.stack([crates.empty_size, crates.tare_kg], -1)
    for period in range(scenario.n_periods):
        now = collected[:, period]
        for route in (route for route in routes if route.period == period):
            stops = list(route.stops)
            now[stops] = _what_fits(holds[route.vehicle], unloaded[stops, period], sizes, waiting[stops])
        at_plant = np.maximum(at_plant - dropped[:, period].sum(0), 0)
        if at_plant.sum() + now.sum() > room:  # first from the shops that have no room for them either
            spare = scenario.sites.crate_capacity - (waiting + emptied[:, period]).sum(1)
            urgent = in_turn(now.T, np.ceil(np.maximum(-spare, 0))).T
            rest = in_turn((now - urgent).ravel(), np.floor(room - at_plant.sum() - urgent.sum()))
            now[:] = urgent + rest.reshape(now.shape)
        at_plant = at_plant + now.sum(0)
        waiting = waiting - now + emptied[:, period]
    return collected


def _purchases(crates: Crates, dropped: Floats, collected: Floats) -> tuple[Floats, Floats]:
    """[period, crate]: the fewest and latest, and the clean empties at the plant once it has packed."""
    returned = collected.sum(0)
    back_before = np.vstack([np.zeros(len(crates.ids)), returned.cumsum(0)])
    washed_by = np.maximum(np.arange(len(returned))[:, None] - crates.wash_periods, 0).astype(int)
    balance = crates.opening[PLANT] + np.take_along_axis(back_before, washed_by, 0) - dropped.sum(0).cumsum(0)
    balance -= crates.unwashed(len(returned))
    bought = np.maximum.accumulate(np.maximum(-balance, 0), 0)
    return np.diff(bought, axis=0, prepend=0), balance + bought


def _leave_needless(
    scenario: Scenario, crates: Crates, dropped: Floats, emptied: Floats, collected: Floats
) -> None:
    """Empties stay where they are if the plant does not need them and fetching them costs more."""
    periods = scenario.n_periods
    per_km = scenario.fleet.cost_per_kg_km.max() * np.nan_to_num(scenario.km[:, PLANT, None]) * crates.tare_kg
    for period in reversed(range(periods)):
        saving = (
            crates.return_cost + per_km + (crates.empty_cost[PLANT] - crates.empty_cost) * (periods - period)
        )
        if not (collected[:, period] * saving > 0).any():
            continue
        spare = _purchases(crates, dropped, collected)[1][period + 1 :].min(0, initial=np.inf)
        waiting = crates.opening[:, None] * crates.returnable + (emptied - collected).cumsum(1)
        room = np.floor(scenario.sites.crate_capacity + 1e-9) - waiting[:, period:].sum(2).max(1)
        left = in_turn((collected[:, period] * (saving > 0)).T, np.maximum(room, 0)).T
        order = np.argsort(-saving.max(1), kind="stable")
        collected[order, period] -= in_turn(left[order], spare)


def plan_returns(
    scenario: Scenario, routes: Sequence[Route], leaving: Floats, kept: Floats, filled: Floats, kg: Floats
) -> tuple[Floats, Floats] | None:
    """The crates collected [site, period, crate] and bought [period, crate]. None if they break a limit.

    `leaving` leave the plant for a site, by vehicle or carrier. `kept` are those that end up there.
    `kg` [site, period] is the weight of the goods that leave for it.
    """
    crates = scenario.crates
    assert crates is not None
    opening = crates.filled_by(scenario.opening_stock.sum(2))
    opening[PLANT] = 0
    before = opening[:, None] * (scenario.settings.crates_emptied == "on_sale")
    emptied = (kept + scenario.inbound_crates - np.diff(filled, axis=1, prepend=before)) * crates.returnable
    if scenario.uses("loss_rate"):
        lost = np.floor(
            crates.part_lost[:, None] * crates.returnable + crates.loss_rate * emptied.cumsum(1) + 1e-9
        )
        emptied -= np.diff(lost, axis=1, prepend=0)
    collected = _collect_all(scenario, crates, routes, leaving, emptied, kg)
    _leave_needless(scenario, crates, leaving, emptied, collected)
    bought = _purchases(crates, leaving, collected)[0]
    waiting = crates.opening[:, None] * crates.returnable + (emptied - collected).cumsum(1)
    waiting[PLANT] = crates.opening[PLANT] + (bought + (collected - leaving).sum(0)).cumsum(0)
    fits = (waiting.sum(2) <= scenario.sites.crate_capacity[:, None] + 1e-9).all()
    affordable = bought.sum(0) @ crates.purchase_cost <= scenario.settings.crate_budget + 1e-9
    return (collected, bought) if fits and affordable else None
