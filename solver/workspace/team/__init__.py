"""Decides who may use a server."""
