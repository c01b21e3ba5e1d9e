"""The search's moves where the whole model can set the quantities."""
