"""The tuning of the forecast. Half-lives are in days."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ForecastTuning:
    # What counts as sales
    idle_days: int = 7
    """A product is off a shop's range after so many open days without a sale ..."""
    idle_chance: float = 1e-4
    """... if chance would give such a run less often than this."""
    silent_days: int = 28
    """A shop that has reported nothing for so long has shut, and likewise on one weekday."""

    # Events
    window: int = 43
    """An event's days are compared with the level of so many days around them."""
    passes: int = 3
    """Rounds of estimating levels, events and the demand behind sold-out days from each other."""
    event_days: float = 12.0
    """An event's effect on one product, shop or weekday is its own by half after so many sales days."""
    holiday_days: float = 1.0
    """Likewise for one holiday among the others."""
    uplift_days: float = 3.0
    """The planner's uplift gives way by half after so many past days of that event and product."""

    # Levels
    level: float = 28.0
    other_levels: tuple[float, ...] = (1.5, 7.0, 120.0)
    """The forecast follows these as far as that would have helped in the past."""
    profile: float = 112.0
    """Of a shop's and product's pattern over the week."""
    profile_weeks: float = 1.0
    """That pattern is its own, and not that of others, by half after so many weeks ..."""
    profile_units: float = 15.0
    """... and so many units."""
    outlier: float = 2.5
    """A day counts for at most so many usual errors."""
    fading: float = 0.75
    """What is left, each day further ahead, of the trend of the last few days."""

    # Learning from past errors
    fitted_weeks: int = 60
    fitted_series: int = 1500
    caution: float = 3.0
    """How firmly the trends' weights keep to their usual values."""
    spread: float = 70.0
    """Of the errors from which the spread is taken."""
    spread_days: float = 20.0
    """A shop's and product's spread is its own by half after so many days."""
    growth: float = 0.06
    """Of the spread, with each week beyond the first."""
