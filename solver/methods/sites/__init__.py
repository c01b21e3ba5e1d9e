"""Plans several sites: each alone, under a sourcing that a small model of the whole chooses."""
