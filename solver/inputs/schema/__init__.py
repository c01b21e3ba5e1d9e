"""The description of every table that a planner can give."""
