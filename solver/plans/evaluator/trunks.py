"""The evaluator's step for several sites: who supplies each shop, and what the trunks carry."""

import numpy as np

from solver.plans.evaluator.ledger import NOTHING, Ledger, crates_for, totals
from solver.plans.evaluator.screening import Screened
from solver.plans.evaluator.trips import Legs
from solver.scenario.scenario import Scenario

_AXES = "trunk period"


def check_suppliers(scenario: Scenario, legs: Legs, ledger: Ledger) -> None:
    assert scenario.plants is not None
    at_shop = legs.site >= scenario.n_plants
    site, home = legs.site[at_shop], scenario.homes[legs.vehicle[at_shop]]
    calls = totals((scenario.n_sites, scenario.n_plants), (site, home), np.ones(len(site))) > 0
    text = "{site} is supplied from {value} sites, but must be from one throughout."
    ledger.at_most("One supplier", text, calls.sum(axis=1), 1, "site")
    given = scenario.plants.served_from[:, None]
    text = "{site} is supplied from {origin}, but is to be served from another site."
    wrong = calls & (given >= 0) & (given != np.arange(scenario.n_plants))
    ledger.report("Served from", text, wrong, axes="site origin")


def check_trunks(scenario: Scenario, plan: Screened, ledger: Ledger) -> None:
    assert scenario.plants is not None
    trunks, loads, given = scenario.plants.trunks, plan.trunks, plan.trunk_trips
    shape, at = trunks.days.shape, (loads["trunk"], loads["period"])
    trips = totals(shape, (given["trunk"], given["period"]), given["trips"])
    carried = totals(shape, at, loads["quantity"])
    text = "The trunk {trunk} runs, but this is not one of its days."
    ledger.report("Trunk days", text, (trips > NOTHING) & ~trunks.days, axes=_AXES)
    room = np.where(trips > NOTHING, trunks.capacity[:, None], 0.0) * np.maximum(trips, 1)
    text = "The trunk {trunk} carries {value}, but its trips hold {limit}."
    ledger.at_most("Trunk capacity", text, carried, room, _AXES)

    age = loads["age"] + trunks.lead_time[loads["trunk"]]
    life = scenario.products.shelf_life[loads["product"]]
    text = "{product} would be {value} old at the end of the trunk {trunk}, and keeps for {limit}."
    keys = {key: loads[key] for key in ("period", "trunk", "product")}
    ledger.report(
        "Life on the trunk", text, (age >= life) & (loads["quantity"] > NOTHING), age, life, "", **keys
    )
    if not scenario.crates:
        return
    moves = plan.trunk_crates
    sent, returned = (
        totals((*shape, scenario.n_crates), (moves["trunk"], moves["period"], moves["crate"]), moves[name])
        for name in ("sent", "returned")
    )
    text = "Crates ride on the trunk {trunk}, but it has no trip."
    ledger.report(
        "Trunk capacity", text, ((sent + returned).sum(axis=2) > NOTHING) & (trips <= NOTHING), axes=_AXES
    )
    goods = totals((*shape, scenario.n_products), (*at, loads["product"]), loads["quantity"])
    needed = crates_for(scenario.crates.pooled(goods[..., None], 2), scenario.crates.capacity).sum(axis=2)
    # A period's load is in one type. The message goes by the type of which most are sent.
    main = sent.argmax(axis=2)[..., None]
    lacking = ~(sent >= needed - NOTHING).any(axis=2, keepdims=True)
    text = "The trunk {trunk} takes {value} of {crate}, but its goods need {limit}."
    value, limit = (np.take_along_axis(crates, main, axis=2) for crates in (sent, needed))
    ledger.report("Crates for the goods", text, lacking, value, limit, axes=_AXES, crate=main)


def still_on_trunks(scenario: Scenario, plan: Screened) -> float:
    """The units that arrive after the last period."""
    if scenario.plants is None:
        return 0.0
    arrives = plan.trunks["period"] + scenario.plants.trunks.lead_time[plan.trunks["trunk"]]
    return float(plan.trunks["quantity"][arrives >= scenario.n_periods].sum())
