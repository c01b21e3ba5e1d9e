"""Brings a planner's files into tidy, checked tables."""
