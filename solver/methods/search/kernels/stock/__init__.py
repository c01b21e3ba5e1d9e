"""Many shelves traded at once, for the parts of the search that are not compiled."""
