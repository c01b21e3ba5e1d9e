"""Documents for those who carry out a plan."""
