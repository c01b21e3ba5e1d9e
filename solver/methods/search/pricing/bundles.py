"""Prices a unit delivered in one period and sold in another, which is all the kernel knows of the model.

Arrays here end in an axis of two: the main and the side part of the aim. A retailer's products travel as
one bundle per period of sale.
"""

from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.types import Bools, Floats
from solver.methods.model.selling import service_rates
from solver.methods.search.aim import Aim
from solver.methods.search.annealing import Priced, highest_penalty
from solver.methods.search.draft import Guesses
from solver.methods.search.kernels.tours.records import Network
from solver.methods.search.network import price_vehicles, put, rough_costs, unit_capacities
from solver.methods.search.pricing.pooled import PlantPrices
from solver.methods.search.pricing.requirements import Requirements, find_requirements, most_received
from solver.methods.search.stock import firm_needs
from solver.scenario.scenario import PLANT, Scenario

_NEVER = 1e30  # stands for inf in sums, where 0 * inf would do harm
_IMPATIENCE = 1e-4  # in detours, for a typical drop that waits a period. It only breaks ties


class _Pricer:
    def __init__(self, scenario: Scenario, aim: Aim, plant: PlantPrices, guesses: Guesses) -> None:
        self.scenario, self.plant, self.guesses = scenario, plant, guesses
        self.rates: Mapping[str, Floats] = aim.rates(scenario.demand.sum())
        self.blend = np.array([1.0, aim.side_weight])
        self.needs: Requirements = find_requirements(scenario, plant.fresh_only)
        self.crate_use = np.zeros(scenario.n_crates)

    def money(self, amount: Floats | float) -> Floats:
        return np.multiply.outer(amount, self.rates["cost"])

    def cheapest(self, prices: Floats) -> tuple[Floats, Floats]:
        """The best of the choices on the last axis but one, and which they are."""
        choice = (prices @ self.blend).argmin(-1)
        return np.take_along_axis(prices, choice[..., None, None], -2)[..., 0, :], choice

    def crate_costs(self) -> tuple[Floats, Floats]:
        """[site, crate]: per unit delivered, and per unit and period between delivery and sale."""
        scenario, crates = self.scenario, self.scenario.crates
        if crates is None:
            return np.zeros((1, 1)), np.zeros((1, 1))
        owning = self.guesses.crate_rent * crates.purchase_cost / max(scenario.n_periods - 1, 1)
        rent = crates.returnable * (owning + crates.empty_cost)
        returning = crates.return_cost + crates.loss_rate * crates.purchase_cost
        once = crates.delivery_cost + np.where(crates.returnable, returning, crates.purchase_cost)
        on_sale = scenario.settings.crates_emptied == "on_sale"
        # The later goods are sold, the later the visit that collects their crate.
        waiting = crates.filled_cost + rent + crates.returnable * owning if on_sale else 2 * rent
        return (once + 2 * rent) / crates.capacity, waiting / crates.capacity

    def handling(self, product: int) -> Floats:
        total = np.zeros(2)
        for choices in self.scenario.equipment:
            co2 = choices.co2_per_kg * self.scenario.products.weight_kg[product]
            total += self.cheapest(self.money(choices.cost) + np.outer(co2, self.rates["co2"]))[0]
        return total

    def delivered(self, product: int) -> Floats:
        """[site, period delivered, period sold], at the best age and crate. An extra last one: unsold."""
        scenario, rates = self.scenario, self.rates
        sites, _, periods, ages, crates = scenario.prices.shape
        life = scenario.products.shelf_life[product]
        once, waiting = self.crate_costs()
        selling = np.multiply.outer(scenario.prices[:, product], rates["revenue"]) + rates["sold"]
        selling += np.multiply.outer(np.arange(ages), rates["age"])[:, None]
        if scenario.crates is not None:
            selling += np.outer(scenario.crates.protection, rates["protection"])
        holding = self.money(scenario.holding.cost[:, product, None, :, None] + waiting[:, None, None])

        # `running` is [site, period delivered, age now, crate]: all that a unit has cost so far.
        running = (
            np.zeros((sites, periods, ages, crates, 2))
            + self.money(once)[:, None, None]
            + self.handling(product)
        )
        running[..., 0] += np.minimum(self.plant.worth[product], _NEVER)[:, :, None]
        result = np.zeros((sites, periods, periods + 1, 2))
        result[..., 0] = _NEVER
        for lag in range(int(min(life, periods + 1))):
            count = periods - lag
            if lag:
                result[:, count, periods] = self.cheapest(running[:, count].reshape(sites, -1, 2))[0]
            running = running[:, :count]
            best, choice = self.cheapest((running + selling[:, lag:]).reshape(sites, count, ages * crates, 2))
            result[:, np.arange(count), np.arange(lag, periods)] = best
            if lag == 0:
                self.crate_use += np.bincount(
                    (choice % crates).ravel(), self.needs.net[:, product].ravel(), crates
                )
            running = running + holding
            if np.isfinite(life):
                # Goods that outlast the horizon may be one period older than any that are modelled.
                running = np.roll(running, 1, axis=2)
                running[:, :, 0, :, 0] = _NEVER if count > 1 or life <= ages else running[:, :, 0, :, 0]
                running[:, :, int(life) :, :, 0] = _NEVER
        return result

    def unserved(self, product: int) -> tuple[Floats, Floats]:
        """[site, period]: the price of a unit that is never delivered, and of one that is a period late."""
        scenario, products = self.scenario, self.scenario.products
        _, per_unit, per_shop = service_rates(scenario)
        shortfall = per_unit + per_shop / np.maximum(self.needs.net.sum(1), 1e-9)
        poor_service = np.multiply.outer(shortfall, self.rates["disservice"])

        def allowed(cost: Floats | float, extra: Floats) -> Floats:
            possible = np.isfinite(cost)
            return np.where(possible[..., None], self.money(np.where(possible, cost, 0)) + extra, [_NEVER, 0])

        lost = allowed(products.lost_sale_cost[product], poor_service)
        outsourced = allowed(
            scenario.production.outsourcing_cost[product], 0 * poor_service + self.rates["outsourced"]
        )
        late = allowed(products.backorder_cost[product], poor_service)
        return self.cheapest(np.stack([lost, outsourced], -2))[0], late

    def bundles(self) -> tuple[Floats, Floats, Floats]:
        """Per unit of a bundle: delivered [site, period, period sold], unserved and late [site, period]."""
        scenario, net = self.scenario, self.needs.net
        periods, now = scenario.n_periods, np.arange(scenario.n_periods)
        beyond = self.needs.least[:, :, -1:] - net.sum(2, keepdims=True) + 1e-9
        amounts = np.concatenate([net, beyond], 2)
        total = amounts.sum(1, keepdims=True)
        shares = np.where(total > 0, amounts / np.maximum(total, 1e-12), 1 / scenario.n_products)[..., None]
        delivered = np.zeros((scenario.n_sites, periods, periods + 1, 2))
        rest, late = np.zeros((2, scenario.n_sites, periods, 2))
        for product in range(scenario.n_products):
            prices, share = self.delivered(product), shares[:, product]
            if scenario.allows_shortage:
                dropped, waiting = self.unserved(product)
                if np.isfinite(scenario.products.backorder_cost[product]):
                    after, sold = np.tril_indices(periods, -1)
                    prices[:, after, sold] = prices[:, after, after]
                sold_prices = prices[:, :, :periods]
                worse = sold_prices @ self.blend > (dropped @ self.blend)[:, None]
                sold_prices[:] = np.where(worse[..., None], dropped[:, None], sold_prices)
                rest += share[:, :periods] * np.where(dropped < _NEVER, dropped - prices[:, now, now], _NEVER)
                late += share[:, :periods] * waiting
            delivered += share[:, None] * prices
        if not scenario.allows_shortage:
            rest[..., 0] = late[..., 0] = _NEVER
        late[:, -1 if scenario.n_products == 1 or self.guesses.waits else 0 :, 0] = _NEVER
        return delivered, rest, late


def _fit_crates(pricer: _Pricer, net: Network) -> None:
    """What the vehicles and the shops hold, in units that travel in the crates which the prices favour."""
    scenario, crates, fleet = pricer.scenario, pricer.scenario.crates, pricer.scenario.fleet
    net.sites["largest_drop"], size = np.inf, 0.0
    if crates is not None:
        use, margin = pricer.crate_use + 1e-9, pricer.guesses.crate_margin
        size = crates.capacity.max() if margin < 0 else use.sum() / (use / crates.capacity).sum()
        if (np.floor(fleet.crate_capacity) * size < fleet.capacity + size * scenario.n_retailers).any():
            apart = use @ ~crates.mixed / use.sum() if crates.mixed.any() else 1
            rounding = apart * (scenario.n_products - 1) / 2 + max(margin, 0)
            net.rules["pack"], net.rules["spare"] = (size, size * rounding) if margin >= 0 else (0, 0)
        if crates.returnable.all():  # what one visit brings must fit there as empties until the next
            net.sites["largest_drop"] = np.floor(scenario.sites.crate_capacity) * size
    net.slots["capacity"] = unit_capacities(scenario, size)[net.slots["vehicle"]]


def _bound_levels(pricer: _Pricer, net: Network) -> None:
    scenario, needs = pricer.scenario, pricer.needs
    least, most = needs.least.sum(1), most_received(scenario, needs)
    at_plant = scenario.arrivals[PLANT].sum()
    unwanted = at_plant + scenario.production.minimum.sum()
    net.levels[:, 1:-1] = needs.net.sum(1).cumsum(1)
    if scenario.settings.crates_emptied == "on_sale":  # all that a shop holds may be empties when next seen
        most = np.maximum(np.minimum(most, net.levels[:, :-2] + net.sites["largest_drop"][:, None]), least)
    if (
        scenario.settings.capacity_rule == "after_delivery"
        and np.isfinite(scenario.products.backorder_cost).any()
    ):
        room = (most - net.levels[:, :-2])[:, :-1].max(1, initial=0)  # which backorders need too
        net.sites["largest_drop"] = np.minimum(
            net.sites["largest_drop"], np.maximum(room, needs.net.sum(1).max(1))
        )
    net.levels[:, -1] = np.minimum(most[:, -1], least[:, -1] + unwanted)
    net.needs["least"], net.needs["most"] = least, np.minimum(most, net.levels[:, -1:])
    net.needs["usual"] = needs.net.sum(1)
    if not scenario.allows_shortage:
        _bound_shipments(scenario, pricer.plant.setups, net)
        for run in pricer.plant.runs:
            record = net.runs[run.last]
            record["first"], record["ceiling"], record["surcharge"] = run.first, run.ceiling, run.surcharge


def _bound_shipments(scenario: Scenario, setups: Bools, net: Network) -> None:
    """Shipments cannot run ahead of production, nor behind it by more than the plant can store."""
    at_plant, needed = scenario.arrivals[PLANT].sum(0).cumsum(), net.needs["least"].sum(0)
    lots = np.where(setups, scenario.production.capacity, 0).sum(0)
    net.supply[:] = at_plant + lots.cumsum() - scenario.sites.safety_stock[PLANT] * scenario.n_products
    room = min(scenario.sites.capacity[PLANT], scenario.holding.capacity[PLANT].sum())
    if room < np.inf and not scenario.has_carrier:
        made = np.minimum(lots, needed[-1]).cumsum()
        due = made + np.maximum.accumulate((needed - made)[::-1])[::-1] - room
        if np.isinf(scenario.products.shelf_life).all():
            due = np.maximum(due, at_plant + scenario.production.minimum.sum(0).cumsum() - room)
        net.due[:] = np.where(due > needed + 1e-6, due, 0)
        # Nor does a full plant, with nothing being made, have more to ship than it could store.
        for period in np.flatnonzero(net.due[:-1] * (lots[1:] == 0)):
            stop = period + 1 + np.flatnonzero(made[period + 1 :] == made[period])
            net.supply[stop] = np.minimum(net.supply[stop], net.due[period] + room)


def price_network(
    scenario: Scenario, base: Network, aim: Aim, plant: PlantPrices, guesses: Guesses, required: Bools | bool
) -> Priced:
    """The kernel's arrays for one aim. `required` [site, period] marks visits that must be made."""
    net = base._replace(**{name: getattr(base, name).copy() for name in base._fields[4:]})
    pricer = _Pricer(scenario, aim, plant, guesses)
    delivered, rest, late = pricer.bundles()
    price_vehicles(scenario, net, pricer.rates, pricer.crate_use + 1e-9)
    _fit_crates(pricer, net)
    _bound_levels(pricer, net)
    orders = scenario.sites.order_cost[:, None] * np.maximum((scenario.demand > 0).sum(1), 1)
    put(net.needs, "visit", pricer.money(orders * (not scenario.has_carrier)))
    net.needs["visit_main"] += base.needs["visit_main"]
    net.needs["required"] |= required & scenario.may_visit

    lean, typical_drop = aim.side_weight, max(net.needs["usual"][1:].mean(), 1e-3)
    detour, round_cost, dearest_trip = rough_costs(net, lean, typical_drop)

    # Every unit is delivered exactly once, so only its price above its lowest matters. None is then negative.
    impossible = delivered[..., 0] > _NEVER * 1e-12
    lowest = np.where(impossible[..., None], np.inf, delivered).min(1)
    lowest[:, -1] = np.minimum(lowest[:, -1], 0)
    delivered = np.where(
        impossible[..., None], 0, delivered - np.where(np.isfinite(lowest), lowest, 0)[:, None]
    )
    put(net.sites, "surplus", -lowest[:, -1])
    if not net.due.any():  # a surplus that gains nothing would only take up room on the vehicles
        useless = lowest[:, -1] @ pricer.blend > -1e-9
        net.levels[useless, -1] = net.needs["least"][useless, -1]
        net.needs["most"] = np.minimum(net.needs["most"], net.levels[:, -1:])
    dearest_trip += pricer.money(orders.max()) @ pricer.blend
    dearest_trip += net.rules["late_main"][0] + lean * net.rules["late_side"][0]
    dearest_unit = (delivered @ pricer.blend).max()
    highest = highest_penalty(dearest_trip, typical_drop) + 10 * dearest_unit + 1e-6

    # What cannot be sold in time still gets a price, rising with the wait, so a schedule always exists.
    wait = np.arange(scenario.n_periods + 1) - np.arange(scenario.n_periods)[:, None]
    sizes = np.diff(net.levels, axis=1)[:, None]
    delivered[..., 0] += impossible * (wait >= 0) * highest * (2 + wait)
    # Where holding is free, early deliveries would take room on the vehicles that others could use.
    delivered[..., 0] += _IMPATIENCE * detour / typical_drop * np.maximum(wait, 0)
    put(net.prices, "unit", delivered)
    put(net.prices, "sum", (delivered * sizes[..., None]).cumsum(2) - delivered * sizes[..., None])
    blocked = (impossible & (wait > 0) & (sizes > 0)) | (wait + np.arange(len(wait))[:, None] == len(wait))
    net.needs["reach"] = blocked.argmax(2) - 1
    if scenario.uses("firm_orders"):  # a period's bundle goes without only where its orders do too
        ordered = firm_needs(scenario, pricer.needs.net).sum(1) > 1e-9
        rest[ordered, 0] = late[ordered, 0] = _NEVER
    for name, prices in (("rest", rest), ("late", late)):
        put(net.needs, name, np.where(prices[..., :1] > _NEVER * 1e-12, [np.inf, 0], prices))
    return Priced(net, max(detour, 1e-7 * highest), round_cost, highest)
