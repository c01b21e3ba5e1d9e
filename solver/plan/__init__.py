"""A plan's decisions, with the words for what they achieve."""
