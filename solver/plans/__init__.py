"""Holds plans, their figures and their files."""
