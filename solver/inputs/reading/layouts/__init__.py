"""Rearrange tables that are laid out in some other way than the schema's."""
