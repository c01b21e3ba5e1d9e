"""A plan as the tables of an export, in either direction."""
