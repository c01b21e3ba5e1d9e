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
    last_regret: float = 4.0
    """Beyond so many dearest units, ending an overload may cost anything."""
    filling_sweeps: int = 2
    """Sweeps that give free room to the needs that gain most, before the one that takes any gain."""
    first_shedding: float = 0.02
    """What an overload of whole crates costs at first, as a share of the dearest unit."""
    shedding_sweeps: int = 16
    """The most sweeps that may go to making whole crates fit."""
    step_markup: float = 2.0
    """Stock above a holding step is priced at so many times the rise, since all below it pays that too."""
    idle_batch: float = 0.25
    """The share of a batch that a run is expected to make in vain."""
    setup_heat: float = 0.4
    """The temperature at which annealing of setups starts, as a share of a setup's cost."""
    toggling: float = 0.5
    """The chance that one of its moves adds or drops a setup ..."""
    only_toggling: float = 0.3
    """... and that it moves none besides."""
    onwards: float = 0.4
    """The chance that all later setups move with one."""


QUANTITIES = Quantities()


class Tours(NamedTuple):
    replanning: float = 0.3
    """Of the moves, those that schedule some retailers again ..."""
    rerouting: float = 0.18
    """... those that put visits back elsewhere in their period ..."""
    merging: float = 0.02
    """... and those that give two routes to one larger vehicle. The others rewire."""
    merged_room: float = 0.95
    """The least share of their loads that such a vehicle must have room for."""
    most_replanned: int = 8
    """The retailers that a replan takes out ..."""
    most_rerouted: int = 10
    """... and that a reroute does."""
    longest_chain: int = 4
    """Of retailers that make way, one after another, on overloaded routes."""
    whole_route: float = 0.08
    """The chance that a replan takes a whole route ..."""
    strings: float = 0.6
    """... or that, or strings of stops."""
    same_route: float = 0.7
    """The chance that a further string may come from a route that has given one."""
    string_reach: tuple[int, int] = (4, 8)
    """Strings start among the nearest retailers: so many for each that is wanted, and so many more."""
    most_skipped: float = 0.8
    """When it takes neighbours instead, the highest chance of passing one over."""
    orders: tuple[float, float, float] = (0.5, 0.75, 0.93)
    """Running sums of the chances that they go back at random, by size, or from the farthest."""
    pushed: float = 0.45
    """The chance that it has a bias on its period."""
    reckless: float = 0.3
    """The chance that it plays down overloads."""
    whole_horizon: float = 6
    """Over the periods squared, the chance that it takes them all."""
    width: float = 2.5
    """Otherwise it takes up to so many more than lie between two visits."""
    rewired_neighbours: int = 24
    """The nearest retailers, among which a rewire makes its second cut ..."""
    at_plant: float = 0.1
    """... but for this chance that it is at the plant ..."""
    both_at_plant: float = 0.3
    """... and then this chance that the first is too."""
    lean_powers: tuple[float, float] = (0.5, 2.0)
    """A move weighs a limited objective by such a power of a draw: above its limit, and below."""
    neighbours: int = 10
    """Visited ones, next to which a place is sought when a period has many visits ..."""
    many_visits: int = 30
    """... which is more than this."""
    blink: float = 0.01
    """The chance of overlooking a better place, which keeps moves varied."""
    penalty_window: int = 128
    """The moves between adjustments of the penalties ..."""
    valid_share: float = 0.3
    """... which aim for this share of them to end on valid tours."""
    penalty_step: float = 1.1
    """The factor of an adjustment ..."""
    calm_step: float = 1.03
    """... or this one, when all moves were valid."""
    stocking_up: float = 1.3
    """What a retailer may well receive during a run, as a multiple of its needs in it."""
    barred_minutes: float = 120.0
    """A stop with a vehicle that may not stop there counts as being this late."""


TOURS = Tours()
