"""Turn the lines of an order system or a till into one quantity for each day."""
