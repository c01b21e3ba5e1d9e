"""Searches for standing weeks."""
