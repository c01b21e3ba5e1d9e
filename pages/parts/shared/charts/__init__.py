"""Plotly charts in the app's look."""
