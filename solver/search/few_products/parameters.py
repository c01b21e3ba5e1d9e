"""The tuning of the moves for few products. Temperatures are in typical detours."""

from dataclasses import dataclass
from typing import NamedTuple


class PolishingPace(NamedTuple):
    share: float  # of the time, at first
    least_credit: float  # of that share, what polishing keeps when it finds nothing
    ends: float  # the chance that it turns from the step's target to an end of the front


@dataclass(frozen=True)
class Parameters:
    # First plan
    first_heat: float = 0.3
    first_length: float = 0.02
    """Of a full step. Each failure doubles it."""
    forced_visits: float = 0.3
    """After two failures, the chance that every period with demand must have a visit."""
    failures_before_rescue: int = 3
    """After so many steps without a plan, quantities are fixed first and routed afterwards."""
    rescue_nodes: int = 200

    # Any later step
    moves_per_visit: int = 400
    """The kernel's moves in a step of full length, per retailer and period."""
    steps_per_point: int = 8
    """Steps of full length that the time limit would allow for each plan of the front."""
    cold: float = 0.04
    """The temperature on which every step ends."""
    crossing: float = 0.3
    """With one objective, the chance that another good plan lends some of its periods."""
    new_guesses: float = 0.3
    """The chance of guessing the rent of crates, and whether products may wait together, anew."""
    bundles_wait: float = 0.4
    collecting: float = 0.4
    """Otherwise, the chance of trying visits that only collect empties."""
    shaking: float = 0.5
    """About the chance, at the start, of first closing or opening a period. It falls to a fifth of that."""

    # Starting afresh, which only a search for one plan does
    hot: float = 5.0
    exploring: float = 0.3
    """The first share of the time, in which every step starts afresh."""
    later_restarts: float = 0.1
    fresh_setups: tuple[float, float, float] = (0.45, 0.45, 0.1)
    """The chances of choosing all setups anew, of nudging one, and of keeping them."""

    # Reworking a plan
    warm: float = 0.6
    deep: float = 1.3
    deep_between: tuple[float, float] = (0.1, 0.85)
    """Shares of the time. Short steps sketch the front before, and fill its gaps after."""
    deep_share: tuple[float, float] = (0.45, 0.85)
    """Of the steps on a large network, those that are deep: for one plan, and for a front."""
    longest_step: tuple[float, float] = (0.25, 0.14)
    """Of the time limit, at the best end: for one plan, and for a front."""
    many_cells: int = 1200
    """The retailers times periods from which a network is large."""
    early: float = 0.15
    """The first share of the time, in which setups are mostly chosen anew."""
    early_setups: tuple[float, float, float] = (0.7, 0.1, 0.2)
    later_setups: tuple[float, float, float] = (0.15, 0.35, 0.5)
    limited_setups: tuple[float, float, float] = (0.0, 0.2, 0.8)
    """Likewise for a step that keeps to a limit on an objective."""
    few_cells: int = 60
    thorough: float = 0.15
    """Up to `few_cells` retailers times periods, the chance of branching on the quantities."""

    # Working from a front's own routes
    tiny: int = 30
    """Retailers times periods times products. Beyond so many, the kernel's steps gain more."""
    branching: float = 0.2
    """The chance of choosing setups and whole crates anew for the routes of a known plan."""
    neighbours: float = 0.7
    """Otherwise, the chance of trying routes that are next to those of known plans."""
    neighbours_per_step: int = 5
    neighbour_draws: int = 3
    """Of so many sets of routes, the least tried is taken."""
    unusual_vehicle: float = 1.5
    """Routes on a vehicle type that no plan of the front uses count as tried so often already."""
    neighbour_changes: tuple[float, float, float] = (0.2, 0.6, 0.2)
    """The chances that such routes have no change, one or two."""
    own_parent: float = 0.6
    """The chance that branching takes the routes of the target's own plan, not of any."""

    # Polishing on the model
    easy_legs: int = 200
    """Polishing is quick up to so many possible legs, and with a clock is tried up to four times as many."""
    polishing: PolishingPace = PolishingPace(share=0.6, least_credit=0.6, ends=0.4)
    polishing_beside_neighbours: PolishingPace = PolishingPace(share=0.45, least_credit=0.2, ends=1.0)
    """Trying neighbours fills the inside of a front more cheaply."""
    freeing: float = 0.15
    """Away from the ends, the chance of freeing legs in the exact model, not trying small changes."""
