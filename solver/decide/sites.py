"""What each of several sites does in a plan, or in an average week."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from solver.inputs.schema.types import Floats, Ints
from solver.plans.evaluator.evaluation import Evaluation
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.suppliers import suppliers
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.ways import plants_of


class SiteFlows(NamedTuple):
    # [plant]
    made: Floats
    received: Floats  # by trunk
    sent: Floats
    delivered: Floats
    # [trunk, period or weekday]
    carried: Floats
    trips: Floats  # for all products


def site_flows(
    scenario: Scenario, found: Evaluation, *, as_week: bool = False, product: int | None = None
) -> SiteFlows:
    """Of one product, or of all."""
    trunks, plan = plants_of(scenario).trunks, found.plan
    chosen = slice(None) if product is None else [product]
    if as_week and found.week and (between := found.week.between):
        made, loads, carried, trips = between.made, found.week.loads, between.carried, between.trips
    else:
        made, loads, shipped, given = found.goods.made, found.goods.received, plan.trunks, plan.trunk_trips
        index = shipped["trunk"], shipped["product"], shipped["period"]
        carried = totals((len(trunks.source), *made.shape[1:]), index, shipped["quantity"])
        trips = totals(trunks.days.shape, (given["trunk"], given["period"]), given["trips"])
    made, loads, carried = (amounts[:, chosen].sum(axis=1) for amounts in (made, loads, carried))

    def by_plant(at: Ints, amounts: Floats) -> Floats:
        return totals((scenario.n_plants,), (at,), amounts.sum(axis=1))

    received, sent = by_plant(trunks.end, carried), by_plant(trunks.source, carried)
    delivered = by_plant(suppliers(scenario, plan), loads)
    return SiteFlows(made.sum(axis=1), received, sent, delivered, carried, trips)


def trunk_table(scenario: Scenario, flows: SiteFlows) -> pd.DataFrame:
    """The trunks that are driven, under their indices."""
    trunks, names = plants_of(scenario).trunks, np.array(scenario.sites.names)
    table = {"Trunk from": names[trunks.source], "To": names[trunks.end]}
    table |= {"Trips": flows.trips.sum(axis=1).round(1), "Load": flows.carried.sum(axis=1)}
    return pd.DataFrame(table)[flows.trips.sum(axis=1) > NOTHING]
