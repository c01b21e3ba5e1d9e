"""Weekly objectives for plans that are not standing weeks."""

from collections.abc import Iterable, Mapping, Sequence

from solver.plans.measures import EXPECTED, WEEKLY
from solver.scenario.scenario import Scenario

_OVER_DRAWS = {
    "weekly_profit": "expected_profit",
    "weekly_waste": "expected_waste",
    "weekly_availability": "availability",
}


def is_weekly(objectives: Iterable[str]) -> bool:
    """Whether they make each plan a standing week."""
    return not set(WEEKLY).isdisjoint(objectives)


def dated_objectives(scenario: Scenario, objectives: Iterable[str]) -> tuple[str, ...]:
    """Each weekly measure gives way to the nearest one over the scenario's own days."""

    def nearest(name: str) -> str:
        if name not in _OVER_DRAWS:
            return name
        if name == "weekly_profit" and not scenario.prices.any():
            return "cost"
        return _OVER_DRAWS[name] if scenario.has_spread else EXPECTED[_OVER_DRAWS[name]]

    return tuple(dict.fromkeys(nearest(name) for name in objectives if name != "changes")) or ("cost",)


def shared_objectives(
    scenario: Scenario, objectives: Sequence[str], plans: Iterable[Mapping[str, float]]
) -> tuple[str, ...]:
    """The objectives if all plans have them, and else the nearest measures that they do have."""
    missing = {name for plan in plans for name in objectives if name not in plan}
    if missing == {"changes"} and len(objectives) > 1:
        return tuple(name for name in objectives if name != "changes")
    return dated_objectives(scenario, objectives) if missing else tuple(objectives)
