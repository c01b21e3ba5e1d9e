"""Bring quantities into the units of the schema."""
