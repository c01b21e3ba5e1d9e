"""Several sites as so many scenarios with one plant, under what they agree on."""
