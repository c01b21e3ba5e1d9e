"""A plan's sites, routes and transfers as GeoJSON."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from solver.decide.handover.supply import trunk_loads
from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Floats
from solver.plans.evaluator.evaluate import Evaluation, evaluate
from solver.plans.evaluator.ledger import NOTHING
from solver.plans.plan import Plan
from solver.plans.round_names import round_names
from solver.roads.shapes import Shapes, road_shapes
from solver.scenario.scenario import Scenario

Feature = dict[str, Any]


def is_on_the_globe(scenario: Scenario) -> bool:
    return scenario.sites.geographic and not np.isnan(scenario.sites.position).any()


def routes_geojson(scenario: Scenario, plan: Plan) -> str:
    """The `kind` property is plant, depot, retailer, route, trunk or transfer.

    Routes follow any measured roads.
    """
    if not is_on_the_globe(scenario):
        remedy = "Give lat and lon for the plant and every retailer."
        raise InputError(Problem("GeoJSON needs to know where on Earth the sites are.", remedy))
    evaluation, sites = evaluate(scenario.certain, plan), scenario.sites
    features = [
        _feature(sites.position[[site]], kind=scenario.kind_of(site), id=sites.ids[site], name=name)
        for site, name in enumerate(sites.names)
    ]
    for feature, address in zip(features, sites.addresses, strict=False):
        feature["properties"] |= {"address": address} if address else {}
    shapes = road_shapes(scenario, (route.from_home(scenario.homes) for route in plan.routes if route.stops))
    features += _routes(scenario, evaluation, shapes)
    features += [*_transfers(scenario, evaluation.plan), *_trunks(scenario, evaluation.plan)]
    credit = {"attribution": shapes.note} if shapes.note else {}
    return json.dumps({"type": "FeatureCollection", **credit, "features": features}, allow_nan=False)


def _routes(scenario: Scenario, evaluation: Evaluation, shapes: Shapes) -> Iterator[Feature]:
    legs, plan = evaluation.legs, evaluation.plan
    names = round_names(scenario, plan)
    for index, (route, number) in enumerate(zip(plan.routes, plan.route_numbers(), strict=True)):
        if (own := legs.route == index).any():
            yield _feature(
                shapes.line(route.from_home(scenario.homes)),
                kind="route",
                **_when(scenario, route.period),
                route=number,
                **({"round": names[index]} if names[index] else {}),
                vehicle=scenario.fleet.ids[route.vehicle],
                stops=[scenario.sites.ids[site] for site in route.stops],
                delivered=legs.delivered[own][:-1].round(6).tolist(),
                crates_collected=legs.collected[own][:-1].round().tolist(),
                km=round(float(legs.km[own].sum()), 3),
            )


def _transfers(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    for period, source, site, product, age, _, quantity, _ in plan.transfers.tolist():
        if quantity > NOTHING:
            goods = {"product": scenario.products.ids[product], "age": age, "quantity": round(quantity, 6)}
            yield _link(scenario, "transfer", period, source, site, **goods)


def _trunks(scenario: Scenario, plan: Plan) -> Iterator[Feature]:
    for period in np.unique(plan.trunk_trips["period"]).tolist():
        for load in trunk_loads(scenario, plan, period):
            ends = (load["source"], load["end"])
            total = round(sum(lot["quantity"] for lot in load["goods"]), 6)
            yield _link(scenario, "trunk", period, *ends, trips=load["trips"], quantity=total)


def _link(scenario: Scenario, kind: str, period: int, source: int, end: int, **carried: Any) -> Feature:
    ends = {"from": scenario.sites.ids[source], "to": scenario.sites.ids[end]}
    line = scenario.sites.position[[source, end]]
    return _feature(line, kind=kind, **_when(scenario, period), **ends, **carried)


def _when(scenario: Scenario, period: int) -> dict[str, Any]:
    dated = {"date": scenario.dates[period].isoformat()} if scenario.dates else {}
    return {"period": int(period) + 1, **dated}


def _feature(path: Floats, **properties: Any) -> Feature:
    points = path.tolist()
    kind, coordinates = ("Point", points[0]) if len(points) == 1 else ("LineString", points)
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
