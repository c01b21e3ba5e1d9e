"""Hides how computers differ from one another."""
