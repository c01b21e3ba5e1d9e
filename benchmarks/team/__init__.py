"""Measures a server that a team shares."""
