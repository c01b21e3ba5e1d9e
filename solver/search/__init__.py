"""The compiled search over visits and routes."""
