"""Helps to choose a plan and to hand it over."""
