"""The figures of a week of several sites: each site's own, and the true cost of what they order."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.evaluator.ledger import NOTHING, Ledger
from solver.plans.evaluator.trunks import check_suppliers
from solver.plans.evaluator.week.by_site import site_weeks
from solver.plans.evaluator.week.figures import WeekBetweenSites, WeekFigures, week_figures, weekly_measures
from solver.plans.evaluator.week.outlook import usual_outlook
from solver.plans.evaluator.week.rounds import drive_rounds
from solver.plans.plan import Plan
from solver.plans.week import Week
from solver.scenario.scenario import Scenario
from solver.scenario.sourcing.sourcing import Sourcing
from solver.scenario.sourcing.standing import missing_trunk
from solver.scenario.sourcing.view import age_shift, on_offer
from solver.scenario.sourcing.ways import plants_of, timetable, unit_rate
from solver.scenario.usual_week import WEEK


def why_not_for(scenario: Scenario, week: Week) -> str:
    """What keeps the week from being one of this scenario's, if anything."""
    if week.buffers.shape[:2] != scenario.demand.shape[:2]:
        return "The standing week was planned for other retailers or products."
    if week.runs.shape[:-2] != ((scenario.n_plants,) if scenario.plants else ()):
        return "The standing week was planned for other plants, depots or bought-in goods."
    if week.supply and (ends := missing_trunk(scenario, week.supply)):
        source, end = (scenario.sites.names[plant] for plant in ends)
        return f"The standing week takes a trunk from {source} to {end}, and there is none."
    return ""


def figures_of(scenario: Scenario, week: Week, equipment: Mapping[str, int]) -> WeekFigures:
    """Of any week. With several sites, each is traded apart, on draws of its own."""
    if week.supply is None:
        return week_figures(scenario, week, equipment)
    usual, (apart, weeks) = usual_outlook(scenario).scenario, site_weeks(scenario, week)
    parts = {plant: week_figures(apart.scenarios[plant], own, equipment) for plant, own in weeks.items()}

    def by_site(name: str) -> Floats:
        whole = np.zeros((usual.n_sites, *getattr(next(iter(parts.values())), name).shape[1:]))
        for plant, part in parts.items():
            whole[apart.usual.sites_of(plant)] = getattr(part, name)
        return whole

    loads, demand, missed, waste, crates = map(by_site, ("loads", "demand", "missed", "waste", "crates"))
    driven = drive_rounds(usual, week.rounds, equipment, loads, (crates[:, 0], crates[:, 1]), week.crate)
    made, by_product = _supplied(usual, apart.usual, parts)
    carried = by_product.sum(axis=1)
    costs, sold_age = defaultdict[str, float](float), np.zeros(usual.n_products)
    stock = np.zeros((usual.n_plants, 2, usual.n_products, WEEK, usual.n_ages))
    for plant, part in parts.items():
        for item, amount in part.costs.items():
            costs[item] += amount
        own_rules = usual_outlook(apart.scenarios[plant]).scenario.production
        costs["Production"] -= float((own_rules.unit_cost * part.output).sum())
        shift = age_shift(usual, apart.usual, plant)
        for product, older in enumerate(shift.tolist()):
            stock[plant, :, product, :, older:] += part.stock[:, product, :, : usual.n_ages - older]
        sold_age = sold_age + part.sold_age + shift * (part.demand - part.missed).sum(axis=(0, 2))
    trunks, rules = plants_of(usual).trunks, plants_of(usual).production
    trips = trunks.trips_for(carried * (carried > NOTHING)).mean(axis=2)
    output, running = made.mean(axis=3), (made > NOTHING).mean(axis=3)
    costs["Production"] += sum(
        float((one.unit_cost * own).sum()) for one, own in zip(rules, output, strict=True)
    )
    paid = dict(costs) | dict(driven.transport.costs)
    paid["Setups"] = sum(float((one.setup_cost * own).sum()) for one, own in zip(rules, running, strict=True))
    paid["Trunks"] = float(
        trunks.fixed_cost @ trips.sum(axis=1) + trunks.cost_per_unit @ carried.mean(axis=2).sum(axis=1)
    )
    revenue = sum(part.revenue for part in parts.values())
    ledger = Ledger(usual, Plan())
    check_suppliers(usual, driven.legs, ledger)
    return WeekFigures(
        measures=weekly_measures(usual, week, revenue - sum(paid.values()), demand, missed, waste),
        costs={item: amount for item, amount in paid.items() if abs(amount) > NOTHING},
        revenue=revenue,
        broken=(*driven.broken, *ledger.broken),
        transport=driven.transport,
        legs=driven.legs,
        output=output.sum(axis=0),
        runs=running.max(axis=0),
        stock=stock.sum(axis=0),
        loads=loads,
        demand=demand,
        missed=missed,
        waste=waste,
        holding=np.sum([part.holding for part in parts.values()], axis=0),
        sold_age=sold_age,
        outputs=made.sum(axis=0),
        crates=crates,
        between=WeekBetweenSites(output, running, stock[:, 0], by_product.mean(axis=3), trips),
    )


def _supplied(usual: Scenario, sourcing: Sourcing, parts: Mapping[int, WeekFigures]) -> tuple[Floats, Floats]:
    """In each week that was traded: what is made [plant, product, weekday], and carried [trunk, product,
    weekday].

    A site's order of a day comes by its cheapest way first.
    """
    samples = max(part.outputs.shape[2] for part in parts.values())
    made = np.zeros((usual.n_plants, usual.n_products, WEEK, samples))
    carried = np.zeros((len(sourcing.trips), usual.n_products, WEEK, samples))
    for plant, part in parts.items():
        wanted, ways = part.outputs[..., np.arange(samples) % part.outputs.shape[2]], sourcing.ways_to(plant)
        rates = [
            plants_of(usual).production[sourcing.ways[index].source].unit_cost.mean(axis=1)
            + unit_rate(usual, sourcing.ways[index])
            for index in ways
        ]
        for turn in np.argsort(rates, axis=0, kind="stable"):
            for position in np.unique(turn).tolist():
                way, most = sourcing.ways[ways[position]], on_offer(usual, sourcing, ways[position])
                for run, times in enumerate(timetable(usual, way, repeats=True).T % WEEK):
                    taken = np.minimum(wanted[:, times[-1]], most[:, run, None]) * (turn == position)[:, None]
                    wanted[:, times[-1]] -= taken
                    made[way.source, :, run] += taken
                    carried[list(way.trunks), :, times[:-1]] += taken
    return made, carried
