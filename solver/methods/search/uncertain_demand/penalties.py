"""Which penalties on a missed sale and on waste lead to which part of the front."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver.methods.search.draft import Penalties
from solver.methods.search.uncertain_demand.terms import typical_value
from solver.plans.measures import MONEY
from solver.scenario.scenario import Scenario

# In typical values of a unit:
_DEAREST_SHORTAGE, _DEAREST_WASTE = 60.0, 10.0  # at the ends of the front
_LEAST_SHORTAGE = 1.5  # if nothing is earned, for else nothing would be sent
_SMALL = 0.15  # where steps between penalties turn from sums into factors


class PenaltyRange:
    def __init__(self, scenario: Scenario, objectives: Sequence[str]) -> None:
        self.unit, self._demand = typical_value(scenario), float(scenario.demand.sum())
        self._small = _SMALL * self.unit
        self.with_revenue = not {"cost", "own_cost"} & set(objectives) or "expected_profit" in objectives
        money = bool({*MONEY, "expected_profit"} & set(objectives))
        serves, wastes = (
            bool(set(objectives) & names)
            for names in ({"availability", "service"}, {"expected_waste", "waste"})
        )
        self._most = Penalties(serves * _DEAREST_SHORTAGE * self.unit, wastes * _DEAREST_WASTE * self.unit)
        earns = self.with_revenue and scenario.prices.any()
        self._least = Penalties(0.0 if earns or money else _LEAST_SHORTAGE * self.unit, 0.0)
        self._most = Penalties(max(self._most.shortage, self._least.shortage), self._most.waste)
        by_objective = {
            "availability": self._least._replace(shortage=self._most.shortage),
            "expected_waste": self._least._replace(waste=self._most.waste),
        }
        by_objective |= {"service": by_objective["availability"], "waste": by_objective["expected_waste"]}
        self.ends = [by_objective.get(name, self._least) for name in objectives]

    def between(self, one: Penalties, other: Penalties, share: float) -> Penalties:
        low, high = (np.log(np.array(penalties) + self._small) for penalties in (one, other))
        mixed = np.exp(low + share * (high - low)) - self._small
        return Penalties(*mixed.clip(self._least, self._most).tolist())

    def ladder(self, ends: Sequence[Penalties], rungs: int) -> list[Penalties]:
        """The ends, then evenly between the first and the last."""
        shares = np.linspace(0, 1, rungs if len(ends) > 1 else 2)[1:-1]
        return list(dict.fromkeys([*ends, *(self.between(ends[0], ends[-1], share) for share in shares)]))

    def near(self, penalties: Penalties, random: np.random.Generator) -> Penalties:
        moved = (np.array(penalties) + self._small) * random.lognormal(0, 0.3, 2) - self._small
        return Penalties(*moved.clip(self._least, self._most).tolist())

    def value(self, measures: Mapping[str, float], penalties: Penalties) -> float:
        money = measures["expected_profit"] if self.with_revenue else -measures["cost"]
        return (
            money
            + penalties.shortage * self._demand * measures["availability"]
            - penalties.waste * measures["expected_waste"]
        )
