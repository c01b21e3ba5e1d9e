"""Our own search for a front."""
