"""Keeps and runs the work of one person or a team."""
