"""The sites' plans as one plan of the whole, and a site's share of such a plan."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solver.inputs.schema.types import Floats, Ints
from solver.plans.editing import periods_in, reindexed
from solver.plans.evaluator.ledger import NOTHING, totals
from solver.plans.plan import Plan, Rows, nonzero_rows, plants_in
from solver.plans.sites.ages import split_among, with_true_ages
from solver.plans.sites.crates import bought_for, with_crates
from solver.scenario.amounts import in_steps, whole
from solver.scenario.scenario import PLANT, Scenario
from solver.scenario.sourcing.rows import places, vehicles_at
from solver.scenario.sourcing.sourcing import LOT, Sourcing
from solver.scenario.sourcing.view import age_shift, on_offer, with_lots
from solver.scenario.sourcing.ways import plants_of, timetable, unit_rate

_AT_SHOPS = ("deliveries", "sales", "crate_moves", "transfers", "shortages")


def joined(scenario: Scenario, sourcing: Sourcing, site_plans: Mapping[int, Plan]) -> Plan:
    """From a plan for the `site_scenario` of each site that has shops. It has no standing week."""
    parts = [site_part(scenario, sourcing, plant, plan) for plant, plan in site_plans.items()]
    return put_together(scenario, sourcing, parts)


def site_part(scenario: Scenario, sourcing: Sourcing, plant: int, plan: Plan) -> tuple[Plan, Rows]:
    """A site's routes, loads and sales in the whole's indices and ages, and the lots that they need."""
    ordered = _ordered(scenario, sourcing, plant, plan)
    lots = np.concatenate([sourcing.lots, ordered])
    site = with_lots(scenario, replace(sourcing, lots=lots), plant)
    plan, unused = with_true_ages(site, plan, age_shift(scenario, sourcing, plant))
    given = sourcing.lots[np.isin(sourcing.lots["way"], sourcing.ways_to(plant))]
    if not site.sites.safety_stock[PLANT]:
        given = _without_unused(scenario, sourcing, given, unused)
    part = renumbered(plan, sourcing.sites_of(plant), vehicles_at(scenario, plant))
    return part, np.concatenate([given, ordered])


def put_together(scenario: Scenario, sourcing: Sourcing, parts: list[tuple[Plan, Rows]]) -> Plan:
    """`joined`, from each site's `site_part`."""
    idle = [index for index, way in enumerate(sourcing.ways) if way.end not in sourcing.serving]
    lots = np.concatenate([sourcing.lots[np.isin(sourcing.lots["way"], idle)], *(lots for _, lots in parts)])
    plan = side_by_side([plan for plan, _ in parts])
    return with_supply(scenario, plan, *_flows(scenario, sourcing, lots))


def side_by_side(plans: list[Plan]) -> Plan:
    """The routes of all, period by period, and what happens at their shops."""
    first = np.cumsum([0, *(len(plan.routes) for plan in plans)])
    tables = {name: np.concatenate([getattr(plan, name) for plan in plans]) for name in _AT_SHOPS}
    for name in ("deliveries", "crate_moves"):
        tables[name]["route"] += np.repeat(first[:-1], [len(getattr(plan, name)) for plan in plans])
    routes = [route for plan in plans for route in plan.routes]
    order = np.argsort([route.period for route in routes], kind="stable").astype(int)
    for name in ("deliveries", "crate_moves"):
        tables[name]["route"] = order.argsort()[tables[name]["route"]]
    busiest = max(plans, key=lambda plan: plan.deliveries["quantity"].sum())
    return Plan(tuple(routes[index] for index in order), equipment=busiest.equipment, week=None, **tables)


def with_supply(scenario: Scenario, plan: Plan, made: Floats, shipped: Floats) -> Plan:
    """With the runs, trips and crates for `made` [plant, product, period] and `shipped` [trunk, ..., age]."""
    plants = plants_of(scenario)
    for rules, amounts in zip(plants.production, made, strict=True):
        least = np.maximum(rules.minimum, rules.min_run * (amounts + rules.minimum > NOTHING))
        least = whole(scenario, np.maximum(amounts * (amounts > NOTHING), least), np.ceil)
        amounts[:] = in_steps(least, rules.batch_size, np.ceil)
    trips = plants.trunks.trips_for(shipped.sum(axis=(1, 3)))
    plan = replace(
        plan,
        production=nonzero_rows("production", "site product period", quantity=made),
        trunks=nonzero_rows("trunks", "trunk product period age", quantity=shipped),
        trunk_trips=nonzero_rows("trunk_trips", "trunk period", trips=trips),
    )
    return with_crates(scenario, plan) if scenario.crates else plan


def _ordered(scenario: Scenario, sourcing: Sourcing, plant: int, plan: Plan) -> Rows:
    """The site's output as lots: what it must make itself, and then by the cheapest ways."""
    shape, made = scenario.demand.shape[1:], plan.production
    wanted, lots = totals(shape, (made["product"], made["period"]), made["quantity"]), []
    offers = []
    for index in sourcing.ways_to(plant):
        way, most = sourcing.ways[index], on_offer(scenario, sourcing, index)
        rules, arrives = plants_of(scenario).production[way.source], timetable(scenario, way)[-1]
        cost = rules.unit_cost + unit_rate(scenario, way)
        if not way.trunks:
            cost = np.where(rules.minimum > 0, -np.inf, cost)
        product, run = cells = most.nonzero()
        lot = np.zeros(len(run), LOT)
        lot["way"], lot["product"], lot["period"], lot["is_made"] = index, product, run, True
        lot["age"], lot["sent"], lot["quantity"] = rules.age_on_arrival[cells], run, most[cells]
        lots.append(lot)
        offers.append(np.column_stack([cost[cells], product * shape[1] + arrives[run]]))
    cost, cell = np.concatenate(offers).T
    order = np.lexsort((cost, cell))
    found, cell = np.concatenate(lots)[order], cell[order].astype(int)
    most = np.minimum(found["quantity"], wanted.ravel()[cell])
    found["quantity"] = split_among(cell, most, wanted.reshape(-1, 1))[:, 0]
    return found[found["quantity"] > 0]


def _without_unused(scenario: Scenario, sourcing: Sourcing, lots: Rows, left: Floats) -> Rows:
    """Nothing is made for a lot that never leaves the site. `left` there is [product, period, age]."""
    lots, life = lots.copy(), scenario.products.shelf_life
    for lot in lots[::-1]:
        way, product, period, age, is_made, sent, quantity = lot.tolist()
        if is_made and not plants_of(scenario).production[sourcing.ways[way].source].minimum[product, period]:
            days = np.arange(timetable(scenario, sourcing.ways[way])[-1, sent], scenario.n_periods)
            ages = (age + days - period) * np.isfinite(life[product])
            cells = product, days[ages < life[product]], ages[ages < life[product]]
            cut = min(quantity, left[cells].min())
            left[cells] -= cut
            lot["quantity"] -= cut
    return lots[lots["quantity"] > 1e-9]


def _flows(scenario: Scenario, sourcing: Sourcing, lots: Rows) -> tuple[Floats, Floats]:
    shape, spoils = scenario.demand.shape[1:], np.isfinite(scenario.products.shelf_life)
    made = np.zeros((scenario.n_plants, *shape))
    shipped = np.zeros((len(sourcing.trips), *shape, scenario.n_ages))
    for index, way in enumerate(sourcing.ways):
        own = lots[lots["way"] == index]
        product, period, quantity = own["product"], own["period"], own["quantity"]
        np.add.at(made[way.source], (product, period), quantity * own["is_made"])
        for trunk, leaves in zip(way.trunks, timetable(scenario, way)[:, own["sent"]], strict=False):
            np.add.at(
                shipped[trunk], (product, leaves, own["age"] + (leaves - period) * spoils[product]), quantity
            )
    return made, shipped


def renumbered(plan: Plan, site: Ints, vehicle: Ints) -> Plan:
    """The routes and what happens at shops, in other indices. What has the index -1 is left out."""
    tables = {name: getattr(plan, name) for name in _AT_SHOPS}
    at_shops = Plan(plan.routes, equipment=plan.equipment, **tables)
    return reindexed(at_shops, site=site, source=site, vehicle=vehicle)


def site_share(scenario: Scenario, sourcing: Sourcing, plant: int, plan: Plan) -> Plan:
    """A plan of the whole as one of the `site_scenario`. Under another sourcing, it may need fitting."""
    sites, vehicles = sourcing.sites_of(plant), vehicles_at(scenario, plant)
    share = renumbered(plan, places(sites, scenario.n_sites), places(vehicles, len(scenario.fleet.ids)))
    shift = age_shift(scenario, sourcing, plant)
    for table in (share.deliveries, share.sales, share.transfers):
        table["age"] = np.maximum(table["age"] - shift[table["product"]], 0)
    kept = _kept(scenario, sourcing, plant, plan, shift)
    share = replace(share, production=nonzero_rows("production", "product period", quantity=kept))
    if scenario.crates is None:
        return share
    moves, shape = share.crate_moves, (scenario.n_periods, scenario.n_crates)
    out, back = (
        totals(shape, (periods_in(share, moves), moves["crate"]), moves[name])
        for name in ("delivered", "collected")
    )
    bought = bought_for(scenario, plant, out, back)
    return replace(share, purchases=nonzero_rows("purchases", "period crate", quantity=bought))


def _kept(scenario: Scenario, sourcing: Sourcing, plant: int, plan: Plan, shift: Ints) -> Floats:
    """[product, period]: what the site made or got and did not send on, less its lots, by when it was at age
    0.
    """
    trunks, rules = plants_of(scenario).trunks, plants_of(scenario).production[plant]
    kept, spoils = np.zeros(scenario.demand.shape[1:]), np.isfinite(scenario.products.shelf_life)

    def add(product: Ints, period: Ints, age: Ints, quantity: Floats) -> None:
        born = period - (age - shift[product]).clip(0) * spoils[product]
        inside = (born >= 0) & (born < scenario.n_periods)
        np.add.at(kept, (product[inside], born[inside]), quantity[inside])

    runs, loads = plan.production[plants_in(plan.production) == plant], plan.trunks
    cells = runs["product"], runs["period"]
    add(*cells, rules.age_on_arrival[cells].astype(int), runs["quantity"])
    out, coming = (loads[end[loads["trunk"]] == plant] for end in (trunks.source, trunks.end))
    add(out["product"], out["period"], out["age"], -out["quantity"])
    takes = trunks.lead_time[coming["trunk"]]
    add(coming["product"], coming["period"] + takes, coming["age"] + takes, coming["quantity"])
    for index in sourcing.ways_to(plant):
        lots = sourcing.lots[sourcing.lots["way"] == index]
        takes = timetable(scenario, sourcing.ways[index])[-1, lots["sent"]] - lots["period"]
        add(lots["product"], lots["period"] + takes, lots["age"] + takes, -lots["quantity"])
    # Goods that keep have no age to tell which run they are from, so they are from the latest.
    staying = np.minimum.accumulate(kept.cumsum(axis=1)[:, ::-1], axis=1)[:, ::-1].clip(0)
    kept = np.where(spoils[:, None], kept, np.diff(staying, axis=1, prepend=0))
    return kept * (kept > NOTHING)
