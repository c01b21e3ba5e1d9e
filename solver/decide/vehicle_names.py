"""What a vehicle is called, the same on every sheet."""

from solver.scenario.scenario import Scenario


def vehicle_name(scenario: Scenario, kind: int, number: int | None) -> str:
    """One without a `number` goes by its type, as does the only one of its kind."""
    name = scenario.fleet.ids[kind]
    if number is None or (scenario.fleet.count[kind] == 1 and not number):
        return name
    return f"{name}{' no.' * name[-1:].isdigit()} {number + 1}"
