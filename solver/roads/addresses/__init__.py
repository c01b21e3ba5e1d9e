"""Finding an address among those of a map."""
