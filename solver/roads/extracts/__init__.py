"""Preparing an OpenStreetMap extract for use."""
