"""Changing the plan on screen by hand, in Explore and on Today."""
