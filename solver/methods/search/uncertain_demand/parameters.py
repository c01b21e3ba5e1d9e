"""The tuning of the search for uncertain demand. Prices are in typical values of a unit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class StandIns:
    """The scenarios with known demand that stand in for the uncertain one."""

    firm: float = 20.0
    """The cost of missing a sale that may not be lost."""
    renewed: float = 0.6
    """Over the shelf life squared, the share of a buffer that expires and is sent again each period."""
    least_room: float = 0.7
    """Of a shop's room, what the buffer leaves at least."""
    fresh: float = 0.3
    """Of a unit's cost, for each period of age: the sizes count on the freshest goods."""
    least_cost: float = 0.1
    """Added to that cost, so that free goods are fresh too."""
    sweeps: tuple[int, int] = (4, 100)
    """As for the usual quantities, but fewer: the sizes already keep most limits."""
    work: float = 1e5
    """Likewise."""
    short_share: float = 0.003
    """A product that is short by more than this share gets a quota ..."""
    full_lot: float = 0.9
    """... on each lot that takes more than this share of the plant's capacity."""
    halvings: int = 12
    """In finding the price at which a shop's buffers just fit its room."""


STAND_INS = StandIns()


@dataclass(frozen=True)
class Parameters:
    plain_share: float = 0.12
    """Of the time, what goes to plans for the mean demand, whose routes give the first front."""
    plain_growth: float = 4.0
    """That share grows by this factor while there is no plan."""
    rungs: tuple[int, int] = (4, 3)
    """The prices that are tried at once: on those routes, and on the first with a buffer."""
    buffered_share: tuple[float, float] = (0.25, 0.7)
    """Of the time then left, the least and most that goes to routes and setups for demand with a buffer."""
    steps_per_point: int = 4
    """Within that range, time is kept for so many steps for each plan that is asked for."""
    steps_for_one: int = 3
    """Or for so many, if only one is."""
    buffer: float = 0.8
    """The buffer, in spreads. It is twice that for the end with the highest availability."""
    outlines: int = 6
    """The sets of routes and setups that are taken from that search."""
    dearest_shortage: float = 60.0
    """The price on a missed sale at the end of the front."""
    dearest_waste: float = 10.0
    """Likewise on a unit of waste."""
    least_shortage: float = 1.5
    """The price on a missed sale if nothing is earned, for else nothing would be sent."""
    routed_shortage: float = 0.1
    """Of the dearest, the price for which the routes of that end are planned."""
    small_price: float = 0.15
    """Where steps between prices turn from sums into factors."""
    price_noise: float = 0.3
    """The standard deviation of such a factor's logarithm."""
    inside_gap: tuple[float, float] = (0.2, 0.8)
    """The part of the way between two neighbours' prices from which a step takes its own."""
    draws: float = 120_000
    """Over all shops and products."""
    fewest_draws: int = 16
    """For each of them."""
    days_ahead: int = 10
    """A unit that lasts longer is judged by its chance to sell in so many periods."""
    end_share: float = 0.2
    """Of the steps, those aimed at an end of the front."""
    changing_setups: float = 0.6
    """Of the steps, those that first try other setups."""
    filling: float = 0.3
    """Both of those shares are multiplied by this until the front has its plans."""
    tries_on_routes: int = 8
    """After so many failures for each success, steps solve their scenario anew ..."""
    most_solved_anew: int = 8
    """... each in a share of the time that would allow one for each plan, or at most so many."""
    smaller_buffers: tuple[float, ...] = (0.5, 0.15)
    """The parts of the buffers that are tried in turn when the whole ones break a rule."""
    stalled_steps: int = 60
    """The search stops early once so many steps have brought nothing."""
