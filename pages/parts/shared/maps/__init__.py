"""The map of a scenario's sites."""
