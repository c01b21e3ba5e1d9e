"""Forecasts demand from past sales."""
