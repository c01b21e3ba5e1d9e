"""A standing week in a planner's words: its timetable, its totals, and how it differs from another."""
