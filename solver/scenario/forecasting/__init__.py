"""From a scenario's tables to the arrays that are forecast, and back."""
