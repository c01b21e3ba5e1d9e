"""The tuning of the moves for few products. Temperatures are in typical detours."""

from dataclasses import dataclass
from typing import NamedTuple


class PolishingPace(NamedTuple):
    share: float  # of the time, at first
    least_credit: float  # of that share, what polishing keeps when it finds nothing
    ends: float  # the chance that it turns from the step's target to an end of the front


@dataclass(frozen=True)
class Stepping:
    """Inside one step. It is the same for every search."""

    nearest_sources: int = 8
    """The retailers from which the carrier may supply another, besides the plant."""
    attempts: int = 3
    """At tours that allow a plan."""
    crate_margin: float = 0.5
    """What each failure adds to the guess of that name."""
    tours_share: float = 0.8
    """Of the time left."""
    setups_share: float = 0.05
    """Of the time left, for choosing all setups on the pooled model ..."""
    setups_nodes: int = 1500
    """... with so many nodes at most ..."""
    setups_gap: float = 2e-4
    """... to within this gap."""
    longest_span: int = 6
    """The most periods over which that model asks for what the shops cannot store."""
    nudges: tuple[float, float] = (0.35, 0.5)
    """The chance that a nudge moves one setup, and that or all from it on. The others add or drop one."""
    nudge_tries: int = 6
    """To find a nudge that is cheap enough ..."""
    nudge_allowance: float = 0.5
    """... which is on average this share of the cost of visiting everyone."""
    scattered_tolls: tuple[float, ...] = (0.3, 1, 3)
    """Their mean in typical detours, at random."""
    shaken_regions: tuple[float, ...] = (0.3, 0.6, 1, 1)
    """The share of the retailers for which a period is closed or opened, at random."""
    opening_toll: float = 3.0
    """On all other periods, in typical detours."""
    impatience: float = 1e-4
    """In detours, for a typical drop that waits a period. It only breaks ties."""
    penalty_over_price: float = 10.0
    """The highest penalty on an overload includes this multiple of the dearest delivered unit."""
    rounding_share: float = 0.7
    """Of the time left, for making quantities whole ..."""
    rounding_seconds: float = 15.0
    """... and at most."""
    rounding_nodes: int = 30
    """What that may branch on."""
    few_whole: int = 150
    """So many whole decisions are quick to branch on all at once ..."""
    branching_share: float = 0.3
    """... with this share of the time for rounding ..."""
    branching_seconds: float = 2.0
    """... and at most this long."""
    spare_places: tuple[float, ...] = (0.5, 1.0)
    """Crates kept free for each stop and product, in turn, where rounding up overfills a vehicle."""
    changes: tuple[float, ...] = (0.05, 0.25, 0.5, 0.62, 0.85)
    """Running sums of the chances that a small change copies a period, takes another vehicle, inserts a
    visit, reverses a route, or drops a visit. The rest move one to another period."""
    place_noise: float = 0.7
    """The standard deviation of the logarithm of a detour, when such a change picks a place ..."""
    place_levelling: float = 0.2
    """... after this share of the way from the plant is added to each."""


STEPPING = Stepping()


@dataclass(frozen=True)
class Parameters:
    # First plan
    first_heat: float = 0.3
    """Cool, since it has little time."""
    first_length: float = 0.02
    """Of a full step. Each failure doubles it."""
    forced_visits: float = 0.3
    """After two failures, the chance that every period with demand must have a visit."""
    failures_before_rescue: int = 3
    """After so many steps without a plan, quantities are fixed first and routed afterwards."""
    rescue_nodes: int = 200
    """What that may branch on."""
    rescue_shares: tuple[float, float] = (0.7, 0.2)
    """Of the time left: for that, and then for a proof that there is no plan."""
    dear_rent: float = 30.0
    """After two failures, crates are guessed to cost their usual rent or so many times as much."""
    failures_before_scattering: int = 4
    """From so many on, random tolls change the shape of its tours."""

    # Any later step
    moves_per_visit: int = 400
    """The kernel's moves in a step of full length, per retailer and period."""
    steps_per_point: int = 8
    """Steps of full length that the time limit would allow for each plan of the front."""
    kept_quantities: float = 2.5
    """Near the time limit, the time for so many completions of routes is kept ..."""
    last_share: float = 0.7
    """... and the tours get this share of the rest."""
    cold: float = 0.04
    """The temperature on which every step ends."""
    crossing: float = 0.3
    """With one objective, the chance that another good plan lends some of its periods."""
    new_guesses: float = 0.3
    """The chance of guessing the rent of crates, and whether products may wait together, anew."""
    bundles_wait: float = 0.4
    """The chance that they then may."""
    collecting: float = 0.4
    """Otherwise, the chance of trying visits that only collect empties."""
    shaking: float = 0.5
    """The chance of first closing or opening a period is this, times the share of the time until ..."""
    shaking_until: float = 1.2
    """... so many time limits have passed."""

    # Starting afresh, which only a search for one plan does
    hot: float = 5.0
    """Enough to forget all earlier tours."""
    fresh_length: float = 0.4
    """Of a full step."""
    exploring: float = 0.3
    """The first share of the time, in which every step starts afresh."""
    later_restarts: float = 0.1
    """The chance of it after that ..."""
    restarts_until: float = 0.8
    """... up to this share of the time."""
    fresh_setups: tuple[float, float, float] = (0.45, 0.45, 0.1)
    """The chances of choosing all setups anew, of nudging one, and of keeping them."""

    # Reworking a plan
    warm: float = 0.6
    """The usual temperature of a light step ..."""
    deep: float = 1.3
    """... and of a deep one."""
    heat_noise: tuple[float, float] = (0.5, 0.3)
    """The standard deviations of their logarithms."""
    light_length: tuple[float, float] = (0.25, 0.1)
    """Of half a full step, at the start: for one plan, and for a front. It grows by 1 with the time."""
    deep_length: float = 0.4
    """Of a full step."""
    longest_length: float = 4.0
    """At the best end, a deep step is so many full ones ..."""
    longest_heat: float = 1.5
    """... and so many times hotter."""
    deep_between: tuple[float, float] = (0.1, 0.85)
    """Shares of the time. Short steps sketch the front before, and fill its gaps after."""
    deep_share: tuple[float, float] = (0.45, 0.85)
    """Of the steps on a large network, those that are deep: for one plan, and for a front."""
    longest_step: tuple[float, float] = (0.25, 0.14)
    """Of the time limit, at the best end: for one plan, and for a front."""
    many_cells: int = 1200
    """The retailers times periods from which a network is large."""
    most_patience: float = 3.0
    """Larger ones take longer steps in proportion, up to this factor."""
    early: float = 0.15
    """The first share of the time, in which setups are mostly chosen anew."""
    early_setups: tuple[float, float, float] = (0.7, 0.1, 0.2)
    """The chances as in `fresh_setups`, in that time ..."""
    later_setups: tuple[float, float, float] = (0.15, 0.35, 0.5)
    """... after it ..."""
    limited_setups: tuple[float, float, float] = (0.0, 0.2, 0.8)
    """... and for a step that keeps to a limit on an objective."""
    few_cells: int = 60
    """Up to so many retailers times periods ..."""
    thorough: float = 0.15
    """... this is the chance of branching on the quantities."""

    # Working from a front's own routes
    tiny: int = 30
    """Retailers times periods times products. Beyond so many, the kernel's steps gain more."""
    branching: float = 0.2
    """The chance of choosing setups and whole crates anew for the routes of a known plan."""
    neighbours: float = 0.7
    """Otherwise, the chance of trying routes that are next to those of known plans."""
    neighbours_per_step: int = 5
    """The sets of routes that such a step completes."""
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
    """Polishing is quick up to so many possible legs."""
    polished_size: float = 4.0
    """With a clock, it is tried up to this multiple of them."""
    untimed_freeing: float = 0.25
    """Without one, legs are freed only up to this multiple."""
    steps_before_polishing: int = 6
    """They give it plans to start from."""
    credit_decay: float = 0.9
    """What is left of its share of the time after each try that finds nothing."""
    polishing: PolishingPace = PolishingPace(share=0.6, least_credit=0.6, ends=0.4)
    """Where no neighbours are tried."""
    polishing_beside_neighbours: PolishingPace = PolishingPace(share=0.45, least_credit=0.2, ends=1.0)
    """Trying neighbours fills the inside of a front more cheaply."""
    freeing: float = 0.15
    """Away from the ends, the chance of freeing legs in the exact model, not trying small changes."""
    freeing_share: float = 0.2
    """Of the time left, what freeing may take ..."""
    freeing_seconds: tuple[float, float] = (1.0, 2.0)
    """... and at most: for random legs, and for the next two periods in turn."""
    freeing_nodes: tuple[int, int] = (60, 600)
    """Likewise, what it may branch on."""
    start_share: float = 0.3
    """Of its time, what may go to completing the routes that it starts from."""
    fractional: float = 0.7
    """For random legs, the chance that quantities need not be whole meanwhile."""
    tinkering_heat: float = 0.1
    """The highest temperature for small changes."""
    tinkering_tries: int = 40
    """The sets of routes that they judge ..."""
    tinkering_changes: tuple[int, ...] = (1, 1, 2, 2, 3)
    """... each so many changes away, at random."""
