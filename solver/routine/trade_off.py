"""Carries a planner's choice over from one day's front to the next."""

from collections.abc import Mapping

import numpy as np

from solver.inputs.schema.types import Floats
from solver.plans.front.front import Front
from solver.plans.measures import MEANS, MEASURES, WEEKLY
from solver.plans.wording import measure_text
from solver.scenario.scenario import Scenario

TradeOff = Mapping[str, float]
"""The level wanted of some objectives: for a total, per unit of demand. A huge one asks for the best."""

_SHARES = (*MEANS, "service", "availability", *WEEKLY)
_BEST = 1e18
_AVAILABILITIES = ("weekly_availability", "availability", "service")
_FAR_SHARE, _FAR_TOTAL = 0.05, 0.5  # of the demand, and of any other level


def _levels(scenario: Scenario, front: Front) -> Floats:
    per = [1.0 if name in _SHARES else scenario.demand.sum() or 1.0 for name in front.objectives]
    return np.array([[solution.measures[name] for name in front.objectives] for solution in front]) / per


def trade_off_of(scenario: Scenario, front: Front, index: int, earlier: TradeOff | None = None) -> TradeOff:
    """The `earlier` one stays if it led to this plan, so that the choice does not drift from day to day."""
    if earlier and plan_at(scenario, front, earlier) == index:
        return earlier
    losses, names = front.losses(), front.objectives
    for column, name in enumerate(names):
        if losses[index, column] <= losses[:, column].min():
            return {name: -MEASURES[name].sign * _BEST}
    kept = (
        [name for name in names if name in _SHARES and name not in WEEKLY[:2]][:1] if len(names) == 2 else []
    )
    return {name: float(_levels(scenario, front)[index, names.index(name)]) for name in kept or names[1:]}


def plan_at(scenario: Scenario, front: Front, trade_off: TradeOff) -> int:
    """The plan that comes nearest."""
    names = [name for name in trade_off if name in front.objectives]
    levels = _levels(scenario, front)[:, [front.objectives.index(name) for name in names]]
    wanted = np.clip([trade_off[name] for name in names], levels.min(0), levels.max(0))
    return int(np.square((levels - wanted) / (np.ptp(levels, axis=0) + 1e-12)).sum(1).argmin())


def far_from(
    scenario: Scenario, front: Front, index: int, trade_off: TradeOff, before: Mapping[str, float]
) -> str:
    """What to tell the planner of a plan that is not what was chosen, or "". `before` are the last plan's
    measures.
    """
    now, levels, found = front[index].measures, _levels(scenario, front)[index], []

    def compared(name: str, then: float, words: str) -> str:
        texts = (measure_text(name, value, scenario.settings) for value in (now[name], then))
        return "{} is {}, where {} {}".format(MEASURES[name].label.lower(), *texts, words)

    for name, level in zip(front.objectives, levels, strict=True):
        if abs(wanted := trade_off.get(name, _BEST)) < _BEST:
            allowed = _FAR_SHARE if name in _AVAILABILITIES else _FAR_TOTAL * max(abs(wanted), _FAR_SHARE)
            if MEASURES[name].sign * (level - wanted) > allowed:
                per = 1.0 if name in _SHARES else float(scenario.demand.sum())
                found.append(compared(name, wanted * per, "was chosen"))
    for name in _AVAILABILITIES:
        if not found and name in now and before.get(name, 0.0) - now[name] > 2 * _FAR_SHARE:
            found.append(compared(name, before[name], "was planned before"))
    if before.get("trips", 0) > 0 and now.get("trips") == 0:
        found.append("it has no trips")
    if not found:
        return ""
    remedy = "Check it before it goes out, or plan again with more time."
    return f"This plan is far from the chosen trade-off: {', and '.join(found)}. {remedy}"
