"""The tuning of the forecast. Half-lives are in days."""

# What counts as sales
IDLE_DAYS = 7
"""A product is off a shop's range after so many open days without a sale ..."""
IDLE_CHANCE = 1e-4
"""... if chance would give such a run less often than this."""
SILENT_DAYS = 28
"""A shop that has reported nothing for so long has shut, and likewise on one weekday."""

# Events
WINDOW = 43
"""An event's days are compared with the level of so many days around them."""
PASSES = 3
"""Rounds of estimating levels, events and the demand behind sold-out days from each other."""
EVENT_DAYS = 12.0
"""An event's effect on one product, shop or weekday is its own by half after so many sales days."""
HOLIDAY_DAYS = 1.0
"""Likewise for one holiday among the others."""
UPLIFT_DAYS = 3.0
"""The planner's uplift gives way by half after so many past days of that event and product."""

# Levels
LEVEL = 28.0
OTHER_LEVELS = (1.5, 7.0, 120.0)
"""The forecast follows these as far as that would have helped in the past."""
PROFILE = 112.0
"""Of a shop's and product's pattern over the week."""
PROFILE_WEEKS = 1.0
"""That pattern is its own, and not that of others, by half after so many weeks ..."""
PROFILE_UNITS = 15.0
"""... and so many units."""
OUTLIER = 2.5
"""A day counts for at most so many usual errors."""
FADING = 0.75
"""What is left, each day further ahead, of the trend of the last few days."""

# Learning from past errors
FITTED_WEEKS = 60
FITTED_SERIES = 1500
CAUTION = 3.0
"""How firmly the trends' weights keep to their usual values."""
SPREAD = 70.0
"""Of the errors from which the spread is taken."""
SPREAD_DAYS = 20.0
"""A shop's and product's spread is its own by half after so many days."""
GROWTH = 0.06
"""Of the spread, with each week beyond the first."""
