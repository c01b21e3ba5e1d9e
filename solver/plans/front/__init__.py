"""Sets of non-dominated plans: keeping, choosing and comparing them."""
