"""Estimates what delivery days, runs and levels cost, without trading them."""
