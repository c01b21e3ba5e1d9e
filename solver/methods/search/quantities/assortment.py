"""A scenario's products as the kernel's arrays: what no aim changes, and how an aim prices it."""

from collections import defaultdict
from collections.abc import Mapping
from functools import lru_cache, partial

import numpy as np

from solver.inputs.schema.types import Bools, Floats, Ints
from solver.methods.model.selling import service_rates
from solver.methods.search.aim import Aim
from solver.methods.search.kernels.arrays import NOWHERE, Array
from solver.methods.search.kernels.quantities.records import CRATE, PRODUCT, RULES, FlowProblem
from solver.methods.search.kernels.shelf import FOREVER
from solver.methods.search.quantities.drops import Drops, find_drops
from solver.methods.search.quantities.lots import find_lots
from solver.methods.search.quantities.needs import Needs, lasting_until, list_needs, surplus_allowed
from solver.methods.search.stock import net_demand
from solver.scenario.amounts import load_steps
from solver.scenario.scenario import PLANT, Scenario

UNMET_MARKUP = 20.0  # what a unit of demand that must be met costs if it is not, in dearest units
_GRAINS = 8  # in a typical need, at least
_ROUTE_SETS = 6  # whose drops are kept, since many steps share their routes
_ORDERS = ("planned", "oldest_first", "freshest_first")


TotalRates = Mapping[str, float]
"""What one more of each of the model's totals adds to an aim."""


def _compact(values: Floats) -> tuple[Floats, Ints]:
    """The array flat and without the axes that it was broadcast along, and its steps along each axis."""
    values = np.array(values[tuple(slice(None if stride else 1) for stride in values.strides)], order="C")
    return values.ravel(), np.where(np.array(values.shape) > 1, np.array(values.strides) // 8, 0)


def _times(rate: float, costs: Floats) -> Floats:
    """An option that is not allowed stays so at any rate."""
    return np.where(np.isfinite(costs), rate * np.nan_to_num(costs, posinf=0), np.inf)


class Assortment:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.lots = scenario, find_lots(scenario)
        self.drops = lru_cache(_ROUTE_SETS)(partial(find_drops, scenario))
        sites, holding = scenario.sites, scenario.holding
        limits = (sites.capacity[PLANT], holding.capacity[PLANT], holding.step_above[PLANT])
        self.plant_limited = bool(
            sites.safety_stock[PLANT] or any(np.isfinite(part).any() for part in limits)
        )
        self.safety = np.ceil(sites.safety_stock) if scenario.settings.whole_units else sites.safety_stock
        self.surplus = surplus_allowed(scenario, self.lots, self.safety, self.plant_limited)
        self.needs = list_needs(scenario, net_demand(scenario), self.surplus, None)
        self.prices, self.price_steps = _compact(scenario.prices)
        self.holding = np.array(holding.cost, order="C")
        self.demand = np.array(scenario.demand, order="C")
        self.opening = np.array(scenario.opening_stock, order="C")
        self.inbound = (
            np.zeros((0, 0, 0, 0)) if scenario.inbound is None else np.array(scenario.inbound, order="C")
        )
        _, per_unit, per_shop = service_rates(scenario)
        self.shortfall = per_unit + per_shop / np.maximum(scenario.demand.sum(1), 1e-9)
        self.shortfall[self.safety > 0] = np.inf  # a shop that is short must have nothing left
        wanted = scenario.demand[scenario.demand > 0]
        self.typical = float(np.median(wanted)) if len(wanted) else 1.0
        self.grain = 10.0 ** np.floor(np.log10(self.typical / _GRAINS))
        if scenario.settings.whole_units or not (wanted % 1).any():
            self.grain = 1.0

    def needs_for(self, drops: Drops | None, lots: Array) -> Needs:
        """Without `drops`, for a visit in every period.

        Visits and open `lots` decide how long the rest of a case keeps. And where shops sell the freshest
        first, opening stock may have to wait behind what a visit brings.
        """
        scenario, net = self.scenario, self.needs.net
        visited = None if drops is None else drops.route_of != NOWHERE
        freshest_first = scenario.settings.selling_order == "freshest_first"
        if drops is not None and freshest_first and scenario.arrivals[1:].any():
            begun = np.logical_or.accumulate(drops.route_of != NOWHERE, 1)
            waits = np.where(begun, drops.next_visit - 1 - np.arange(scenario.n_periods), 0)
            net = net_demand(scenario, scenario.products.shelf_life[:, None] - waits[:, None])
        if scenario.uses("case_size"):
            return list_needs(scenario, net, self.surplus, lasting_until(scenario, lots, visited), visited)
        same = net is self.needs.net and (visited is None or not scenario.uses("firm_orders"))
        return self.needs if same else list_needs(scenario, net, self.surplus, None, visited)

    def open_lots(self, setups: Bools | None) -> Array:
        """All that are possible, if there are no `setups` [product, period]."""
        lots = self.lots.records.copy()
        if setups is not None:
            lots["open"] &= (lots["setup"] == 0) | setups[:, lots["period"][0]]
        return lots

    def rates(self, aim: Aim) -> TotalRates:
        blend, rates = np.array([1.0, aim.side_weight]), aim.rates(self.scenario.demand.sum())
        return defaultdict(float, {total: float(rate @ blend) for total, rate in rates.items()})

    def equipment(self, rates: TotalRates) -> tuple[dict[str, int], Floats]:
        """The choice for each use, and what they add to a unit of each product."""
        scenario, chosen, handling = self.scenario, dict[str, int](), np.zeros(self.scenario.n_products)
        for choices in scenario.equipment:
            costs = rates["co2"] * np.outer(choices.co2_per_kg, scenario.products.weight_kg)
            costs += rates["cost"] * choices.cost[:, None]
            chosen[choices.use] = int((costs @ scenario.demand.sum((0, 2))).argmin())
            handling += costs[chosen[choices.use]]
        return chosen, handling

    def _products(self, rates: TotalRates) -> Array:
        given, products = self.scenario.products, np.zeros(self.scenario.n_products, PRODUCT)
        products["life"] = np.minimum(given.shelf_life, FOREVER)
        products["spoils"] = given.shelf_life < np.inf
        products["weight"], products["handling"] = given.weight_kg, self.equipment(rates)[1]
        products["case"], products["step"] = given.case_size, load_steps(self.scenario)
        products["waste"] = rates["cost"] * given.waste_cost + rates["co2"] * given.waste_co2 + rates["waste"]
        products["lost"] = _times(rates["cost"], given.lost_sale_cost)
        products["late"] = _times(rates["cost"], given.backorder_cost)
        return products

    def _crates(self, rates: TotalRates) -> tuple[Array, Floats]:
        scenario, given = self.scenario, self.scenario.crates
        crates = np.zeros(scenario.n_crates, CRATE)
        holding = np.zeros((scenario.n_sites, scenario.n_crates, 2))
        crates["capacity"] = 1
        if given is not None:
            money, idle = rates["cost"], given.empty_cost[PLANT]
            crates["returnable"], crates["capacity"] = given.returnable, given.capacity
            crates["mixed"] = given.mixed & scenario.uses("mixed")
            crates["tare"], crates["protection"] = given.tare_kg, rates["protection"] * given.protection
            crates["handling"] = money * (given.delivery_cost + given.returnable * given.return_cost)
            crates["handling"] += money * given.returnable * given.loss_rate * given.purchase_cost
            crates["purchase"] = money * (given.purchase_cost + idle * scenario.n_periods / 2)
            crates["price"], crates["wash"] = given.purchase_cost, given.wash_periods
            crates["opening"] = np.where(given.returnable, given.opening.sum(0), given.opening[PLANT])
            holding[..., 0] = money * np.maximum(given.empty_cost - idle, 0) * given.returnable
            holding[..., 1] = money * np.maximum(given.filled_cost - idle * given.returnable, 0)
        return crates, holding

    def _rules(self, rates: TotalRates) -> Array:
        scenario, settings, rules = self.scenario, self.scenario.settings, np.zeros(1, RULES)
        rules["after_delivery"] = settings.capacity_rule == "after_delivery"
        rules["order"], rules["crated"] = _ORDERS.index(settings.selling_order), scenario.crates is not None
        rules["on_sale"] = scenario.crates is not None and settings.crates_emptied == "on_sale"
        rules["plant_limited"], rules["ordering"] = self.plant_limited, scenario.sites.order_cost[1:].any()
        rules["credits"] = self.safety.any() or (self.plant_limited and self.lots.left.any())
        rules["money"], rules["revenue"] = rates["cost"], rates["revenue"]
        rules["per_age"], rules["per_sale"] = rates["age"], rates["sold"]
        rules["grain"], rules["budget"] = self.grain, settings.crate_budget
        return rules

    def goods(self, rates: TotalRates, drops: Drops, needs: Needs, lots: Array) -> FlowProblem:
        """Prices the `lots` in place. Limits are still to be placed."""
        scenario, settings, money = self.scenario, self.scenario.settings, rates["cost"]
        products, records = self._products(rates), drops.records.copy()
        lots["setup"] *= money
        lots["idle"] = money * lots["idle"] + rates["waste"] * lots["expires"]
        saved = products["waste"][:, None] * lots["expires"] * (1 - lots["optional"])
        if scenario.has_carrier:
            paid = settings.transshipment_cost * (money + rates["transshipment"])
            records["per_unit"] *= paid + settings.transshipment_co2 * rates["co2"]
        records["per_kg"] *= money
        crates, crate_holding = self._crates(rates)
        goods = FlowProblem(
            rules=self._rules(rates),
            products=products,
            lots=lots,
            oldest=self.lots.oldest,
            leaving=np.ascontiguousarray(_times(money, self.lots.leaving) - saved[..., None]),
            needs=needs.records,
            rows=needs.rows,
            prices=self.prices,
            price_steps=self.price_steps,
            holding=self.holding,
            outsourcing=np.ascontiguousarray(_times(money, scenario.production.outsourcing_cost)),
            shortfall=np.ascontiguousarray(_times(rates["disservice"], self.shortfall)),
            order_cost=money * scenario.sites.order_cost,
            crates=crates,
            crate_holding=crate_holding,
            drops=records,
            first_drop=drops.first,
            drop_limits=drops.limits,
            next_visit=drops.next_visit,
        )
        dearest = self._dearest(goods)
        goods.rules["unmet"], goods.rules["tie"] = UNMET_MARKUP * dearest, 1e-9 * dearest
        return goods

    def _dearest(self, goods: FlowProblem) -> float:
        """More than any one unit can cost or earn."""
        rules = goods.rules[0]
        products = goods.products
        crates = goods.crates
        periods = self.scenario.n_periods
        parts = (
            *(rules["revenue"] * goods.prices, goods.leaving, rules["money"] * periods * goods.holding.max()),
            *(rules["per_age"] * self.scenario.n_ages, rules["per_sale"], goods.outsourcing, goods.shortfall),
            *(products["lost"], periods * products["late"], products["waste"], products["handling"]),
            *(
                goods.drops["per_unit"],
                goods.drops["per_kg"] * products["weight"].max(),
                crates["protection"],
            ),
            (crates["purchase"] + crates["handling"] + periods * goods.crate_holding.max())
            / crates["capacity"],
        )
        return sum(float(np.abs(part).max(where=np.isfinite(part), initial=0)) for part in parts) or 1.0
