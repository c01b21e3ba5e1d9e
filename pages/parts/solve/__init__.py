"""A solve, from its options to its end."""
