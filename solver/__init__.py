"""FreshRoute: plan the supply of fresh food."""
