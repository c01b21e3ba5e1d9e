"""Bring files into a scenario that is being worked on, and keep how they were read."""
