"""Warn of numbers that are allowed one by one, but make no sense together."""
