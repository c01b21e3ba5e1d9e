"""Turns objectives and limits on measures into linear expressions over a model's totals."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from solver.inputs.schema.types import Floats
from solver.methods.model.matrix import Linear
from solver.plans.measures import MEANS

_PARTS = {
    "profit": {"cost": 1.0, "revenue": -1.0},
    "own_cost": {"cost": 1.0, "transshipment": -1.0},
    "service": {"disservice": 1.0},
    "protection": {"protection": -1.0},
}


@dataclass(frozen=True)
class Goal:
    """Minimise a weighted sum of losses, keeping some losses within limits.

    A loss is a measure signed so that lower is better. Where the units sold can vary, a mean is not linear;
    it is then linearised at the loss given in `around`. The `floor` holds limits on `lost` and `waste`. They
    apply only through `with_floor`, and until then the `surcharges` on each such unit stand in for them.
    """

    weights: Mapping[str, float]
    limits: Mapping[str, float] = field(default_factory=dict)
    around: Mapping[str, float] = field(default_factory=dict)
    floor: Mapping[str, float] = field(default_factory=dict)
    surcharges: Mapping[str, float] = field(default_factory=dict)

    def with_floor(self) -> "Goal":
        """The floor as limits like any other."""
        surcharges = {name: rate for name, rate in self.surcharges.items() if name not in self.floor}
        return Goal(self.weights, {**self.limits, **self.floor}, self.around, surcharges=surcharges)


def loss_parts(measure: str) -> Mapping[str, float]:
    """The totals in a measure's loss, with their factors."""
    return _PARTS.get(measure, {measure: 1.0})


def loss_total(totals: Mapping[str, Linear], measure: str) -> Linear:
    """A measure's loss, which for a mean is still to be divided by the units sold."""
    loss = Linear(0 * totals["cost"].rates, -1.0 if measure == "service" else 0.0)
    for total, factor in loss_parts(measure).items():
        loss = loss.plus(totals[total], factor)
    return loss


def loss_at(totals: Mapping[str, Linear], measure: str, values: Floats) -> float:
    loss = loss_total(totals, measure).at(values)
    if measure not in MEANS:
        return loss
    sold = totals["sold"].at(values)
    return loss / sold if sold > 1e-6 else 0.0


def objective(totals: Mapping[str, Linear], goal: Goal, demand: float) -> Linear:
    result = Linear(0 * totals["cost"].rates, 0.0)
    for measure, weight in goal.weights.items():
        loss = loss_total(totals, measure)
        if measure in MEANS:
            around = goal.around.get(measure, 0.0)
            loss = loss.plus(totals["sold"], -around).times(1 / (demand or 1.0))
            loss = Linear(loss.rates, loss.constant + around)
        result = result.plus(loss, weight)
    for total, surcharge in goal.surcharges.items():
        result = result.plus(totals[total], surcharge)
    return result


def excesses(totals: Mapping[str, Linear], measure: str, limit: float) -> list[Linear]:
    """Expressions that are all at most 0 exactly when the measure's loss is within the limit."""
    loss = loss_total(totals, measure)
    if measure not in MEANS:
        return [Linear(loss.rates, loss.constant - limit)]
    sold = totals["sold"]
    rows = [loss.plus(sold, -limit)]
    if limit < 0:  # the mean over no sales is 0, which such a limit rules out
        rows.append(Linear(-sold.rates, 0.01 - sold.constant))
    return rows
