"""Plans the coming days under a standing week."""
