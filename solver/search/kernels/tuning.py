"""The kernels' tuning. It is compiled into them, so it cannot change from one solve to the next."""

from typing import NamedTuple


class Quantities(NamedTuple):
    slow_progress: float = 0.6
    """A limit that is still off by this share of what it was a sweep ago ..."""
    stiffening: float = 1.4
    """... has its price respond more strongly by this factor."""
    softening: float = 0.8
    """The factor for one that overshoots."""
    overload_worth: float = 1e-3
    """In judging if prices have settled, the least that an overload counts, as a share of unmet demand."""
    first_regret: float = 1e-4
    """What ending an overload may cost a unit at first, as a share of the dearest unit."""
    regret_step: float = 4.0
    """The factor by which that rises in each sweep, and by which the gain asked for falls when filling."""
    filling_sweeps: int = 2
    """Sweeps that give free room to the needs that gain most, before the one that takes any gain."""
    shedding_sweeps: int = 16
    """The most sweeps that may go to making whole crates fit."""
    step_markup: float = 2.0
    """Stock above a holding step is priced at so many times the rise, since all below it pays that too."""
    setup_heat: float = 0.4
    """The temperature at which annealing of setups starts, as a share of a setup's cost."""


QUANTITIES = Quantities()
