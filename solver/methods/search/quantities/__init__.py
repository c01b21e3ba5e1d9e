"""Quantities for given routes, without the model."""
