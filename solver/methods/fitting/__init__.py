"""Fitting a plan to a scenario that has changed since it was made."""
