"""Changing a plan by hand, one stop, load or run at a time."""
