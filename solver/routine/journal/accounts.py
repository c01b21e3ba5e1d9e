"""A real day's figures, shared out among the sites and among the products so that both add up."""

from datetime import date
from typing import Any, NamedTuple

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.plans.evaluator.day.outcome import Outcome
from solver.plans.evaluator.ledger import NOTHING, pick
from solver.plans.evaluator.trips import Legs
from solver.plans.objectives import is_weekly
from solver.routine.journal.adopted import Adopted
from solver.scenario.scenario import PLANT, Scenario

_GOODS = ("made", "delivered", "sold", "waste", "written_off", "uncounted", "missed")
_MONEY = ("revenue", "driving", "other", "stock_change")
BY_SITE = (*_GOODS, *_MONEY, "goods", "visits", "crates_lost", "shops_estimated")
BY_PRODUCT = (*_GOODS, *_MONEY, "production")
PROMISED = ("promised_sold", "promised_demand", "promised_waste", "promised_profit")
_NOT_PAID = ("Lost sales", "Backorders")  # they weigh on a plan, but nobody sends a bill


class Happened(NamedTuple):
    # [site, product]
    sold: Floats  # by the tills, which may be more than the estimate had there
    missed: Floats
    written_off: Floats
    uncounted: Floats
    # [site]
    driving: Floats
    visits: Floats
    estimated: Bools  # no sales were reported
    crates_lost: Floats


def accounts(day: Outcome, happened: Happened) -> dict[str, Any]:
    scenario, period, lots = day.scenario, day.period, day.lots
    prices, costs = scenario.prices[:, :, period], {name: float(cost[0]) for name, cost in day.costs.items()}
    age = np.minimum(lots.age, scenario.n_ages - 1)
    made, delivered = np.zeros(happened.sold.shape), day.received[..., 0]
    sites, plants = day.decisions.sites, slice(scenario.n_plants)
    made[plants] = sites.made[..., 0] if sites else day.decisions.output[:, 0]

    def by_shelf(rates: Any, amounts: Floats) -> Floats:
        return lots.by_product(scenario, np.reshape(rates, (-1, 1)) * amounts)[..., 0]

    beyond_the_estimate = np.maximum(happened.sold - (day.sold + day.outsourced)[..., 0], 0.0)
    revenue = by_shelf(pick(prices, lots.site, lots.product, age, lots.crate), day.sales)
    revenue += beyond_the_estimate * prices[:, :, 0, 0]
    waste = day.waste[..., 0] + happened.written_off
    unit_cost = scenario.production.unit_cost[:, period]
    production = np.zeros(scenario.n_products)
    for rules, output in zip(scenario.productions, made[plants], strict=True):
        production += rules.unit_cost[:, period] * output + rules.setup_cost[:, period] * (output > NOTHING)
    goods = delivered @ unit_cost
    goods[PLANT] += production.sum() - goods.sum()

    holding = by_shelf(pick(scenario.holding.cost, lots.site, lots.product, age), lots.quantity)
    other = waste * scenario.products.waste_cost + _shared_out(costs["Holding"], holding)
    other += scenario.sites.order_cost[:, None] * (delivered > NOTHING)
    own = ("Production", "Setups", "Holding", "Waste", "Orders", *_NOT_PAID)
    other += _shared_out(sum(cost for name, cost in costs.items() if name not in own), delivered)
    driving = np.array([_shared_out(*share) for share in zip(happened.driving, delivered, strict=True)])

    came = made + delivered - day.lots.by_product(scenario, day.leaving)[..., 0]
    if sites and scenario.plants:  # goods on a trunk are the stock of the site that they go to
        arriving = sites.shipped._replace(site=scenario.plants.trunks.end[sites.shipped.site])
        came += arriving.by_product(scenario)[..., 0]
    stock_change = (came - day.sold[..., 0] - waste - happened.uncounted) * unit_cost

    units = (made, delivered, happened.sold, waste, happened.written_off, happened.uncounted, happened.missed)
    shelves = np.stack([*units, revenue, driving, other, stock_change], axis=2)
    own_columns = (goods, happened.visits, happened.crates_lost, happened.estimated)
    return {
        "sites": scenario.sites.ids,
        "products": scenario.products.ids,
        "by_site": np.column_stack([shelves.sum(axis=1), *own_columns]),
        "by_product": np.column_stack([shelves.sum(axis=0), production]),
    }


def _shared_out(total: float, weights: Floats) -> Floats:
    """Without any weight, it falls evenly on the first row: the plant's, or one site's products."""
    if not weights.sum() > 0:
        weights = np.zeros(weights.shape)
        np.atleast_2d(weights)[0] = 1.0
    return total * weights / weights.sum()


def driving_shares(scenario: Scenario, legs: Legs, total: float) -> Floats:
    """[site]: each trip's cost is shared among its stops as trips to each alone would cost."""
    fleet, shares, at_shop = scenario.fleet, np.zeros(scenario.n_sites), legs.site >= scenario.n_plants
    if not at_shop.any():
        return shares
    fixed, per_km = fleet.fixed_cost[legs.vehicle], fleet.cost_per_km[legs.vehicle]
    km = np.nan_to_num(legs.km)
    weights = km * per_km + fixed * ~at_shop
    trips = _shared_out(total, np.bincount(legs.route, weights if weights.any() else km + 1e-9).astype(float))
    home = scenario.homes[legs.vehicle]
    there_and_back = np.nan_to_num(scenario.km[home, legs.site] + scenario.km[legs.site, home])
    alone = (fixed + per_km * there_and_back + 1e-9) * at_shop
    np.add.at(shares, legs.site, trips[legs.route] * alone / np.bincount(legs.route, alone)[legs.route])
    return shares


def missed_sales(scenario: Scenario, period: int, sold: Floats) -> Floats:
    """[site, product]: the demand to expect beyond what sold, given that the shelf ran out."""
    from scipy.special import erfcx  # scipy takes a moment to import

    assert scenario.uncertainty
    spread = scenario.uncertainty.spread[..., period]
    mean = np.where(spread > 0, scenario.uncertainty.mean[..., period], scenario.demand[..., period])
    least = sold - 0.5 * scenario.settings.whole_units
    z = ((least - mean) / np.where(spread > 0, spread, 1.0)).clip(-20, 1e6)
    return np.maximum(mean + spread * np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2)) - sold, 0.0)


def promised(adopted: Adopted, day: date) -> list[float]:
    """See `PROMISED`: a day's share of what the plan's own figures say."""
    scenario, measures = adopted.scenario, adopted.measures
    weekly = is_weekly(adopted.objectives) and "weekly_profit" in measures
    days = 7 if weekly else scenario.n_periods
    profit, waste = (
        measures.get(f"{'weekly' if weekly else 'expected'}_{name}", measures.get(name, 0.0)) / days
        for name in ("profit", "waste")
    )
    availability = measures.get("weekly_availability" if weekly else "availability", 1.0)
    demand = float(scenario.demand[..., adopted.period_for(day)].sum())
    return [availability * demand, demand, waste, profit]
