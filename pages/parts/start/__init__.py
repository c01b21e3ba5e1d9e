"""The scenarios that a planner can start from."""
