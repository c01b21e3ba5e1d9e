"""What one step of the search minimises."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from solver.inputs.schema.types import Floats
from solver.methods.model.goal import Goal, loss_parts
from solver.plans.measures import MEANS, MEASURES


@dataclass(frozen=True)
class Aim:
    """A weighted sum of losses, in which the `side` measure counts only above `limit`.

    The `floor` limits the units that are `lost` or `waste`. Whatever cannot keep a limit is steered
    towards it by the `surcharges` on each such unit.
    """

    weights: Mapping[str, float]
    side: str | None = None
    limit: float = -np.inf
    around: Mapping[str, float] = field(default_factory=dict)
    floor: Mapping[str, float] = field(default_factory=dict)
    surcharges: Mapping[str, float] = field(default_factory=dict)

    @property
    def side_weight(self) -> float:
        return self.weights[self.side] if self.side else 0.0

    def value(self, measures: Mapping[str, float]) -> float:
        losses = {name: MEASURES[name].sign * measures[name] for name in self.weights}
        if self.side:
            losses[self.side] = max(losses[self.side], self.limit)
        return sum(weight * losses[name] for name, weight in self.weights.items())

    def weighted(self) -> Goal:
        return Goal(self.weights, {}, self.around, self.floor, self.surcharges)

    def limited(self) -> Goal:
        """The limit as a constraint, with just enough weight left on it to break ties."""
        if self.side is None:
            return self.weighted()
        weights = {**self.weights, self.side: 1e-4 * self.side_weight}
        return Goal(weights, {self.side: self.limit}, self.around, self.floor, self.surcharges)

    def rates(self, demand: float) -> dict[str, Floats]:
        """What one more of each of the model's totals adds to the main sum and to the side loss."""
        rates: dict[str, Floats] = defaultdict(lambda: np.zeros(2))
        for name, weight in self.weights.items():
            parts = np.array([0.0, 1.0] if name == self.side else [weight, 0.0])
            if name in MEANS:
                parts = parts / (demand or 1.0)
                rates["sold"] -= parts * self.around.get(name, 0.0)
            for total, factor in loss_parts(name).items():
                rates[total] += parts * factor
        rates["waste"][0] += self.surcharges.get("waste", 0.0)
        for served in ("sold", "outsourced"):
            rates[served][0] -= self.surcharges.get("lost", 0.0)
        return rates
