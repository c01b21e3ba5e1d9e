"""The tuning of the search for uncertain demand. Prices are in typical values of a unit."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Parameters:
    plain_share: float = 0.12
    """Of the time, what goes to plans for the mean demand, whose routes give the first front."""
    buffered_share: tuple[float, float] = (0.25, 0.7)
    """Of the time then left, the least and most that goes to routes and setups for demand with a buffer."""
    steps_per_point: int = 4
    """Within that range, time is kept for so many steps for each plan that is asked for."""
    buffer: float = 0.8
    """The buffer, in spreads. It is twice that for the end with the highest availability."""
    outlines: int = 6
    """The sets of routes and setups that are taken from that search."""
    dearest_shortage: float = 60.0
    """The price on a missed sale at the end of the front."""
    dearest_waste: float = 10.0
    draws: float = 120_000
    """Over all shops and products."""
    fewest_draws: int = 16
    days_ahead: int = 10
    """A unit that lasts longer is judged by its chance to sell in so many periods."""
    end_share: float = 0.2
    """Of the steps, those aimed at an end of the front."""
    changing_setups: float = 0.6
    """Of the steps, those that first try other setups."""
    smaller_buffers: tuple[float, ...] = (0.5, 0.15)
    """The parts of the buffers that are tried in turn when the whole ones break a rule."""
    stalled_steps: int = 60
