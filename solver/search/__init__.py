"""The address of `python -m solver.search.warmup`. The search itself is in `solver.methods.search`."""
