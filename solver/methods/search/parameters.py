"""The tuning that all of the search shares. Each family of moves has its own besides."""

from collections.abc import Collection
from dataclasses import dataclass

from solver.methods.search.kernels.cache import KERNELS
from solver.scenario.scenario import Scenario


@dataclass(frozen=True)
class Aiming:
    """Where on the front the steps work."""

    overriding: float = 300.0
    """The weight of an objective that comes first, against cost, each relative to its size."""
    revisits: tuple[float, ...] = (0.3, 0.6)
    """The shares of the time at which the first objective's end has its turn, whatever the dice say."""
    reference_share: float = 0.15
    """Of the steps, those for the plan that sets the floor, if no end looks after it."""
    gap_length: float = 0.15
    """What a gap's length adds to its odds, beside the area that a plan in it could gain."""
    long_gap: float = 0.8
    """A gap has extra odds from this share of the longest step that a front should have ..."""
    long_gap_tries: int = 6
    """... which halve after so many tries: the front may really have no plan there."""
    widest_pair: int = 2
    """With each try in a gap, its steps start more often from the best of so many more plans on each side."""
    filling_from: float = 0.6
    """From this share of the time, all steps only fill gaps once no more are left than those take ..."""
    steps_for_a_plan: float = 3.0
    """... at so many for each plan that is missing ..."""
    spare_plans: int = 2
    """... and for so many more, since a late gain may displace several."""
    reaches: tuple[int, ...] = (0, 0, 1, 3)
    """The further plans on each side of a gap over which its slope is taken, at random."""
    slope_noise: float = 0.3
    """The standard deviation of that slope's logarithm."""
    bounded: tuple[float, float] = (0.5, 0.4)
    """The chance that the tours themselves keep to a limit: with two objectives, and with three."""
    bounded_weight: float = 2.5
    """Times the front's slope, on an objective that counts only above its limit."""
    inside_gap: tuple[float, float] = (0.25, 0.75)
    """The part of a gap in which that limit lies ..."""
    at_gap_end: float = 0.2
    """... but for this chance that it is at the gap's end."""
    least_weight: float = 0.01
    """Added to each of three random weights that sum to 1."""
    surcharge_change: tuple[float, float] = (1.6, 0.9)
    """Its factor with each plan that the floor refuses for it, and with each other plan."""
    surcharges: tuple[float, float] = (0.02, 1000.0)
    """Their range, as multiples of what the aim's weights put on a unit of demand."""


@dataclass(frozen=True)
class Touring:
    """How the tours kernel is set up and run. Its own tuning is in `kernels.tuning`."""

    most_trips: int = 24
    """Of one vehicle in a period."""
    stocked_periods: int = 4
    """A large fleet is cut to what carries the peak demand of at most so many periods ..."""
    fleet_margin: float = 1.5
    """... this many times over ..."""
    spare_vehicles: int = 3
    """... and so many vehicles more."""
    detour_neighbours: int = 6
    """A typical detour is the mean distance to so many nearest retailers ..."""
    fewest_stops: int = 10
    """... and a trip's fixed cost, shared by all retailers or at least so many."""
    first_penalty: float = 10.0
    """On an overload of one typical drop, in typical detours."""
    highest_penalty: float = 3.0
    """On a unit of overload, in dearest trips ..."""
    small_drop: float = 10.0
    """... and higher in proportion where a typical drop has fewer units than this."""
    tolerated: float = 0.05
    """The overload, as a share of all loads, that raises no penalty at the start of a hot search."""
    tolerated_until: float = 0.8
    """That is over by this share of the search ..."""
    tolerance_fading: float = 0.4
    """... and fades during this share before."""
    mendings: int = 3
    """Further searches while no tours were valid ..."""
    steeper: float = 30.0
    """... each with penalties so many times higher ..."""
    mending_heat: float = 2.0
    """... and from this multiple of the last temperature."""
    brief: int = 8
    """A search that only mends or shakes is so many times shorter than its step's."""
    untimed: int = 5
    """Without a clock, a step has so many times fewer moves."""
    least_seconds: float = 0.005
    """Of a step with a clock."""
    most_doublings: int = 7
    """Of the effort for a first plan, with each failure."""
    call_seconds: float = 0.05
    """Between looks at the clock ..."""
    fewest_calls: int = 12
    """... of which a short search still has so many."""
    call_moves: tuple[int, int, int] = (128, 256, 4096)
    """The moves between two looks: at least, at first, and without a clock."""


TOURING = Touring()


@dataclass(frozen=True)
class Parameters:
    aiming: Aiming = Aiming()
    without: frozenset[str] = frozenset()
    """The names of moves that are never made, for measuring what they contribute."""
    most_prices: float = 3e7
    """Retailers times periods squared. A price takes up to 32 bytes, in several copies."""
    few_needs: int = 500
    """Up to so many retailers times products times periods, the quantities come from the model."""
    most_modelled_needs: int = 20_000
    """Up to so many, the model takes over if the compiled quantities keep finding no plan ..."""
    steps_before_reserve: int = 5
    """... which is when they have taken this many steps for each plan, and for the next."""
    reserve_share: float = 0.5
    """Of the steps, those that it then gets."""
    end_share: float = 0.25
    """Of the steps, those aimed at an end of the front."""
    elite: int = 6
    """With one objective, the good plans that are kept to build on."""
    greed: float = 4.0
    """How much the choice among those narrows to the best as time passes."""
    stalled_steps: int = 400
    """The search stops early once so many steps have brought nothing ..."""
    stalled_time: float = 2.0
    """... and have taken this many times as long as all before them."""

    def leaves_quantities_to_model(self, scenario: Scenario) -> bool:
        rounds = scenario.uses("case_size", "batch_size", "min_run")  # which a linear program does poorly
        needs = scenario.n_retailers * scenario.n_products * scenario.n_periods
        return not rounds and (needs <= self.few_needs or scenario.n_products == 1)

    def kernels(self, scenario: Scenario) -> Collection[str]:
        """Those that a search of the scenario runs. It does not wait for any other to be compiled."""
        return (
            ("tours",) if self.leaves_quantities_to_model(scenario) and not scenario.has_spread else KERNELS
        )
