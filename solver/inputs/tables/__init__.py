"""A planner's tables as tidy text."""
