"""Replays a plan against the rules. It shares no code with whatever made the plan."""
