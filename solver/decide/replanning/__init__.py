"""Going on from where a plan stands: the rest of its horizon again, or the next horizon."""
