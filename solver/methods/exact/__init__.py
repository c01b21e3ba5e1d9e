"""Fronts from the model, one question at a time."""
