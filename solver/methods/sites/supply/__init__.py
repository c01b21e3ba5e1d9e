"""Who makes what and when, and what the trunks carry."""
