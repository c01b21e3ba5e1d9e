"""Rewrite cells whose meaning shows only from their whole column."""
