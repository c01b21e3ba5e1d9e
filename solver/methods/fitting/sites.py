"""The sourcing that a plan of several sites shows, under which each site's share of it can be fitted."""

from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.fitting.stops import by_shelf
from solver.plans.evaluator.ledger import totals
from solver.plans.plan import Plan, Rows
from solver.plans.suppliers import suppliers
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import LOT, Sourcing
from solver.scenario.sourcing.standing import IF_NEEDED, sourcing_by_shares
from solver.scenario.sourcing.ways import Way, find_ways, plants_of, timetable


def sourcing_of(scenario: Scenario, plan: Plan) -> Sourcing:
    """Each site draws on the runs whose goods reach it in the plan, and on its own."""
    ways, served_from = find_ways(scenario), suppliers(scenario, plan)
    made, loads = by_shelf(scenario, plan, plan.production), plan.trunks
    # One more period, with nothing in it, stands for all beyond the horizon.
    shape = (len(plants_of(scenario).trunks.source), scenario.n_products, scenario.n_periods + 1)
    shipped = totals(shape, (loads["trunk"], loads["product"], loads["period"]), loads["quantity"])
    shares = np.array([made[way.source] for way in ways])
    for way, share in zip(ways, shares, strict=True):
        for trunk, leaves in zip(way.trunks, timetable(scenario, way), strict=False):
            share[:] = np.minimum(share, shipped[trunk][:, leaves.clip(max=scenario.n_periods)])
        if way.trunks:
            shares[way.source] -= share * (len(way.trunks) == 1)
    shares[: scenario.n_plants] = shares[: scenario.n_plants].clip(IF_NEEDED)
    shares *= np.isin([way.end for way in ways], served_from[scenario.n_plants :])[:, None, None]
    sourcing = sourcing_by_shares(scenario, ways, shares, served_from, repeats=False)
    return replace(sourcing, lots=_passed_on(scenario, ways, loads))


def _passed_on(scenario: Scenario, ways: tuple[Way, ...], loads: Rows) -> Rows:
    """The loads that come from a site's opening stock or inbound goods, as far as it still has those."""
    held: Floats = scenario.held_at_plants
    trunks, lots = plants_of(scenario).trunks, []
    for leaves, trunk, product, age, quantity in loads.tolist():
        way = Way(int(trunks.source[trunk]), int(trunks.end[trunk]), (trunk,))
        spoils = bool(np.isfinite(scenario.products.shelf_life[product]))
        for period in range(max(leaves - age, 0) * spoils, leaves + 1):
            cell = way.source, product, period, age - (leaves - period) * spoils
            taken = min(quantity, held[cell])
            if taken > 0 and timetable(scenario, way)[-1, period] < scenario.n_periods:
                held[cell], quantity = held[cell] - taken, quantity - taken
                lots.append((ways.index(way), *cell[1:], 0, taken))
    return np.array(lots, LOT)
