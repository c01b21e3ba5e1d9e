"""Which prices on a missed sale and on waste lead to which part of the front."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver.methods.search.uncertain_demand.parameters import Parameters
from solver.methods.search.uncertain_demand.terms import Prices, typical_value
from solver.plans.measures import MONEY
from solver.scenario.scenario import Scenario


class Pricing:
    def __init__(self, scenario: Scenario, objectives: Sequence[str], parameters: Parameters) -> None:
        self.unit, self._demand = typical_value(scenario), float(scenario.demand.sum())
        self._small, self._noise = parameters.small_price * self.unit, parameters.price_noise
        self.with_revenue = not {"cost", "own_cost"} & set(objectives) or "expected_profit" in objectives
        money = bool({*MONEY, "expected_profit"} & set(objectives))
        serves, wastes = (
            bool(set(objectives) & names)
            for names in ({"availability", "service"}, {"expected_waste", "waste"})
        )
        self._most = Prices(
            serves * parameters.dearest_shortage * self.unit, wastes * parameters.dearest_waste * self.unit
        )
        earns = self.with_revenue and scenario.prices.any()
        self._least = Prices(0.0 if earns or money else parameters.least_shortage * self.unit, 0.0)
        self._most = Prices(max(self._most.shortage, self._least.shortage), self._most.waste)
        by_objective = {
            "availability": self._least._replace(shortage=self._most.shortage),
            "expected_waste": self._least._replace(waste=self._most.waste),
        }
        by_objective |= {"service": by_objective["availability"], "waste": by_objective["expected_waste"]}
        self.ends = [by_objective.get(name, self._least) for name in objectives]

    def between(self, one: Prices, other: Prices, share: float) -> Prices:
        low, high = (np.log(np.array(prices) + self._small) for prices in (one, other))
        mixed = np.exp(low + share * (high - low)) - self._small
        return Prices(*mixed.clip(self._least, self._most).tolist())

    def near(self, prices: Prices, random: np.random.Generator) -> Prices:
        moved = (np.array(prices) + self._small) * random.lognormal(0, self._noise, 2) - self._small
        return Prices(*moved.clip(self._least, self._most).tolist())

    def value(self, measures: Mapping[str, float], prices: Prices) -> float:
        money = measures["expected_profit"] if self.with_revenue else -measures["cost"]
        return (
            money
            + prices.shortage * self._demand * measures["availability"]
            - prices.waste * measures["expected_waste"]
        )
