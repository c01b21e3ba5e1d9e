"""Questions about the size of the fleet."""

import numpy as np

from solver.inputs.schema.problems import InputError, Problem
from solver.inputs.schema.types import Tables
from solver.inputs.tables.edit import Change, apply_changes
from solver.scenario.scenario import Scenario


def has_named_vehicles(scenario: Scenario) -> bool:
    """Whether each row of the vehicles is one vehicle, such as Van 1 and Van 2, and not a type."""
    count = scenario.fleet.count
    return len(count) > 1 and bool(np.isin(count, (0, 1)).all() and count.any())


def with_fleet_of(scenario: Scenario, size: float) -> Tables:
    """The first `size` of the named vehicles. Any that are wanted beyond them are like the last."""
    if size != int(size):
        raise InputError(Problem(f"There cannot be {size:g} vehicles.", "Give a whole number."))
    fleet = scenario.fleet
    names = [name for name, count in zip(fleet.ids, fleet.count, strict=True) if count]
    counts = [int(place < size) for place in range(len(names))]
    counts[-1] += max(int(size) - len(names), 0)
    changes = [
        Change("vehicles", {"vehicle": name}, "count", count)
        for name, count in zip(names, counts, strict=True)
    ]
    return apply_changes(scenario.tables, changes)
