"""Trying a plan or a scenario under other conditions."""
