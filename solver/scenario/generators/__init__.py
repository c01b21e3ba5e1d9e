"""Seeded scenarios of any size, in the manner of each paper's experiments."""

from solver.scenario.generators.families import FAMILIES, Family, generate

__all__ = ["FAMILIES", "Family", "generate"]
