"""Runs the method that was asked for."""
