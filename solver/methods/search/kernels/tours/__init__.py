"""The kernel that anneals tours."""
