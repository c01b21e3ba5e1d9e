"""How plants plan today, without optimising."""
