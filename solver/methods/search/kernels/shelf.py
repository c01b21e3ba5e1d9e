"""The compiled trading day of one shelf, which is one product at one site. Tests hold it to the evaluator's.

A shelf is a flat array of units by age, the freshest first. Where goods are told apart by their crate, each
age has `kinds` entries in a row. A day is: add the deliveries, `sell`, then `end_day`.
"""

from solver.methods.search.kernels.arrays import Array
from solver.methods.search.kernels.compiling import step

FOREVER = 10**6
"""The shelf life of goods that never spoil. They stay at age 0."""


@step
def sell(shelf: Array, sold: Array, wanted: float, freshest_first: bool, kinds: int) -> float:
    """Moves up to `wanted` units from the shelf to `sold`, which has its shape. Returns what is missed."""
    ages = len(shelf) // kinds
    for turn in range(ages):
        if wanted <= 0:
            break
        first = kinds * (turn if freshest_first else ages - 1 - turn)
        for lot in range(first, first + kinds):
            taken = min(shelf[lot], wanted)
            shelf[lot] -= taken
            sold[lot] += taken
            wanted -= taken
    return wanted


@step
def end_day(shelf: Array, life: int, kinds: int) -> float:
    """Makes the goods a day older. Returns the waste: those that have had their `life` days on sale."""
    if life >= FOREVER:
        return 0.0
    waste, expiring = 0.0, kinds * (life - 1)
    for lot in range(len(shelf) - 1, -1, -1):
        if lot >= expiring:
            waste += shelf[lot]
        shelf[lot] = shelf[lot - kinds] if kinds <= lot < expiring + kinds else 0.0
    return waste


@step
def units(shelf: Array) -> float:
    total = 0.0
    for lot in range(len(shelf)):
        total += shelf[lot]
    return total
