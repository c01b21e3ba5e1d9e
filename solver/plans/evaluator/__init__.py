"""Replays a plan against the rules. It is written apart from the exact model and the search."""
