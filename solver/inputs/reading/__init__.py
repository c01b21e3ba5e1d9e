"""The steps that bring a planner's own tables into their tidy form."""
