"""One day's routes, beside PyVRP."""
