"""Which site serves each shop."""
