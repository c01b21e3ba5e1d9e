"""A standing week in a planner's words: its timetable, and how it differs from another."""
