"""The checked scenario, built from tables."""
