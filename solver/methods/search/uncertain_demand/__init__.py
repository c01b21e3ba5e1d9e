"""Plans for demand that has a spread."""
