"""Why several sites have no plan. One is sought with every limit eased, and then with ever fewer.

The answer is what the last plan that was found needs, so it is not proven to be the smallest.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.inputs.tables.cells import quoted
from solver.inputs.tables.edit import Change, table_or_default
from solver.methods.model.program import Effort
from solver.methods.no_plan.changes import describe_all
from solver.methods.no_plan.easing import after
from solver.methods.no_plan.obstacles import UNPROVEN, Need, Obstacle, figure, folded, goods, rounded_up
from solver.methods.no_plan.plain_plan import plain_stretch
from solver.methods.no_plan.slack import stretch_exactly
from solver.methods.no_plan.trials import Trials
from solver.methods.no_plan.working_day_changes import days_in_words, with_days
from solver.methods.practices.baselines import can_be_modelled
from solver.plans.evaluator.evaluate import evaluate
from solver.plans.evaluator.ledger import exceeds, totals
from solver.plans.evaluator.production_runs import line_minutes
from solver.plans.plan import Plan
from solver.plans.suppliers import suppliers
from solver.plans.wording import counted, period_words
from solver.scenario.production import all_together
from solver.scenario.scenario import FREE, Lines, Scenario
from solver.scenario.sourcing.rows import site_rows, vehicles_at
from solver.scenario.sourcing.ways import plants_of, ruinous

_GROWTHS = (1.05, 1.2, 1.5, 2.0, 4.0)
_OF_SUPPLY = ("production", "line", "demand", "crate_budget")  # limits that no site can judge alone


class _Eased(NamedTuple):
    loses_sales: bool = True
    deliveries: bool = True
    output: float = _GROWTHS[-1]  # times the capacity and the lines' minutes
    any_site: bool = True
    any_day: bool = True


def explain_sites(scenario: Scenario, time_limit: float) -> list[Obstacle]:
    deadline = time.monotonic() + 0.9 * time_limit
    trials = Trials(deadline)
    if trials.allows_plan(scenario):
        return []
    doubtful = not trials.all_proven
    of_deliveries = list(_of_deliveries(scenario, Effort(deadline, 2000).share(0.25)))
    bases = {False: scenario, True: after(scenario, of_deliveries)}
    eased = _Eased()
    if (plan := trials.find(_eased(bases[True], eased), share=0.5)) is None:
        return []
    stricter: list[dict[str, float]] = [{"loses_sales": False}, {"deliveries": False}, {"output": 1.0}]
    stricter += [{"any_site": False}, {"any_day": False}, *({"output": growth} for growth in _GROWTHS[:-1])]
    for change in stricter:
        tried = eased._replace(**change)  # type: ignore[arg-type]
        nothing_eased = tried.output == 1 and not (tried.loses_sales or tried.any_site or tried.any_day)
        if tried.output > eased.output or (nothing_eased and not (tried.deliveries and of_deliveries)):
            continue
        if found := trials.find(_eased(bases[tried.deliveries], tried), share=0.3):
            eased, plan = tried, found
    obstacles = [
        *of_deliveries * eased.deliveries,
        *_of_trunks(scenario, plan),
        *folded(list(_of_suppliers(scenario, plan))),
        *folded(list(_of_output(scenario, plan)), "Production has to grow in {:,} more places."),
        *describe_all(scenario, list(_unmet(scenario, plan))),
    ]
    return [*[UNPROVEN] * (doubtful and bool(obstacles)), *obstacles]


def _eased(scenario: Scenario, eased: _Eased) -> Scenario:
    plants, products = plants_of(scenario), scenario.products
    production = tuple(replace(rules, capacity=rules.capacity * eased.output) for rules in plants.production)
    plants = replace(
        plants,
        production=production,
        lines=tuple(replace(lines, minutes=lines.minutes * eased.output) for lines in plants.lines),
        served_from=np.where(eased.any_site, FREE, plants.served_from),
        trunks=replace(plants.trunks, days=plants.trunks.days | eased.any_day),
    )
    if eased.loses_sales:
        costs = np.where(np.isinf(products.lost_sale_cost), ruinous(scenario), products.lost_sale_cost)
        products = replace(products, lost_sale_cost=costs)
    return replace(scenario, plants=plants, products=products, production=all_together(production))


def _of_deliveries(scenario: Scenario, effort: Effort) -> Iterator[Obstacle]:
    """What each site needs for its nearest shops, if it gets any goods that it wants."""
    served_from, nothing = suppliers(scenario, Plan()), np.zeros(scenario.demand.shape[1:])
    rules = dict.fromkeys(("minimum", "batch_size", "min_run", "lead_time", "age_on_arrival"), nothing)
    ample = replace(scenario.production, capacity=nothing + np.inf, **rules)
    products = replace(scenario.products, line=np.full(scenario.n_products, -1))
    serving = np.unique(served_from[scenario.n_plants :]).tolist()
    for turn, plant in enumerate(serving):
        site = site_rows(scenario, np.flatnonzero(served_from == plant), vehicles_at(scenario, plant))
        site = replace(site, production=ample, lines=Lines(), products=products, pins=None)
        share = effort.share(1 / (len(serving) - turn))
        if site.settings.transport == "routes":
            found = plain_stretch(site, share)
        else:
            found = stretch_exactly(site, share) if can_be_modelled(site) else None
        needs = [need for need in found.needs if not need.limit.startswith(_OF_SUPPLY)] if found else []
        yield from describe_all(site, needs)


def _of_trunks(scenario: Scenario, plan: Plan) -> Iterator[Obstacle]:
    trunks, trips, names = plants_of(scenario).trunks, plan.trunk_trips, scenario.sites.names
    extra = (totals(trunks.days.shape, (trips["trunk"], trips["period"]), trips["trips"]) > 0) & ~trunks.days
    for trunk in np.flatnonzero(extra.any(axis=1)):
        row, periods = table_or_default(scenario.tables, "trunks").iloc[trunk], np.flatnonzero(extra[trunk])
        days = with_days(scenario, row["days"], periods.tolist())
        yield Obstacle(
            f"The trunk from {quoted(names[trunks.source[trunk]])} to {quoted(names[trunks.end[trunk]])} "
            f"has to leave {days_in_words(scenario, periods.tolist())}, besides its days.",
            (Change("trunks", {"from": row["from"], "to": row["to"]}, "days", days),),
        )


def _of_suppliers(scenario: Scenario, plan: Plan) -> Iterator[Obstacle]:
    given, found, sites = plants_of(scenario).served_from, suppliers(scenario, plan), scenario.sites
    for shop in np.flatnonzero((given != FREE) & (given != found)):
        yield Obstacle(
            f"{quoted(sites.names[shop])} is to be served from {quoted(sites.names[given[shop]])}; "
            f"{quoted(sites.names[found[shop]])} would do.",
            (Change("retailers", {"id": sites.ids[shop]}, "served_from", sites.ids[found[shop]]),),
        )


def _of_output(scenario: Scenario, plan: Plan) -> Iterator[Obstacle]:
    plants, made = plants_of(scenario), evaluate(scenario, plan).goods.made
    for plant, (rules, lines) in enumerate(zip(plants.production, plants.lines, strict=True)):
        name, site = quoted(scenario.sites.names[plant]), {"site": scenario.sites.ids[plant]}
        for product, period in np.argwhere(exceeds(made[plant], rules.capacity)).tolist():
            needed = rounded_up(scenario, made[plant, product, period])
            keys = site | {"period": str(period + 1), "product": scenario.products.ids[product]}
            yield Obstacle(
                f"{name} can make {goods(scenario, rules.capacity[product, period], product)} in "
                f"{period_words(scenario, period)}; {figure(needed)} would do.",
                (Change("production", keys, "capacity", needed),),
            )
        worked = line_minutes(scenario, made[plant], plant)
        for line, period in np.argwhere(exceeds(worked, lines.minutes)).tolist() if lines.ids else ():
            keys = site | {"line": lines.ids[line], "period": str(period + 1)}
            needed = np.ceil(worked[line, period])
            yield Obstacle(
                f"The line {quoted(lines.ids[line])} at {name} has "
                f"{counted(lines.minutes[line, period], 'minute')} in {period_words(scenario, period)}; "
                f"{figure(needed)} would do.",
                (Change("lines", keys, "minutes", needed),),
            )


def _unmet(scenario: Scenario, plan: Plan) -> Iterator[Need]:
    short = plan.shortages[np.isinf(scenario.products.lost_sale_cost)[plan.shortages["product"]]]
    lost = totals(scenario.demand.shape, (short["site"], short["product"], short["period"]), short["lost"])
    for place in map(tuple, np.argwhere(exceeds(lost, 0)).tolist()):
        wanted = float(scenario.demand[place])
        yield Need("demand", place, place[2], wanted, round(max(wanted - lost[place], 0.0), 7), 0.0)
