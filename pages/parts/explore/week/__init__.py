"""A standing week, as a planner knows it."""
